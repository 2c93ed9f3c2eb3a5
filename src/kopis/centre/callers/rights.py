from kopis.centre.core.models import Role
from kopis.centre.core.rights import ADMINS, DISPATCHERS, SUPERVISORS, declare

declare("aml.submit", {Role.AML})
declare("blacklist.mark", DISPATCHERS)
declare("blacklist.refuse", SUPERVISORS)
declare("lists.manage", ADMINS)
