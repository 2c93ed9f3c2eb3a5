from kopis.centre.core.models import Role
from kopis.centre.core.rights import DISPATCHERS, SUPERVISORS, declare

declare("sms.chat", DISPATCHERS)
declare("sms.view_all", SUPERVISORS | {Role.AUDITOR})
