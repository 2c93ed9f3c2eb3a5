from kopis.centre.core.models import Role
from kopis.centre.core.rights import DISPATCHERS, SUPERVISORS, declare

declare("call.replay", DISPATCHERS | {Role.AUDITOR})  # a call of an open incident
declare("call.listen", SUPERVISORS | {Role.AUDITOR})  # any call
