from kopis.centre.core.models import Role
from kopis.centre.core.rights import ADMINS, DISPATCHERS, SUPERVISORS, declare

declare("siren.manage", ADMINS | {Role.TECHNICIAN})
declare("siren.keys", ADMINS)
declare("warning.manage", ADMINS)
declare("warning.test", DISPATCHERS | {Role.TECHNICIAN})
declare("warning.view", DISPATCHERS | {Role.TECHNICIAN, Role.AUDITOR})
declare("warning.send", DISPATCHERS)
declare("warning.approve", SUPERVISORS)
declare("warning.stop", DISPATCHERS | {Role.TECHNICIAN})
