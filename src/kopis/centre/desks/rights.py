from kopis.centre.core.models import Role
from kopis.centre.core.rights import DISPATCHERS, SUPERVISORS, declare

declare("desk.work", DISPATCHERS)
declare("desk.view", SUPERVISORS | {Role.TELEPHONY})
