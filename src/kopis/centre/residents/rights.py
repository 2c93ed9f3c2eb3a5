from kopis.centre.core.models import Role
from kopis.centre.core.rights import DISPATCHERS, SUPERVISORS, declare

declare("resident.manage", SUPERVISORS)
declare("notice.view", DISPATCHERS | {Role.AUDITOR})
declare("notice.send", DISPATCHERS)
declare("notice.approve", SUPERVISORS)
