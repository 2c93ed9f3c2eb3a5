from kopis.centre.core.models import Role
from kopis.centre.core.rights import DISPATCHERS, declare

declare("incident.view", DISPATCHERS | {Role.AUDITOR})
declare("incident.edit", DISPATCHERS)
declare("unit.call_out", DISPATCHERS)
