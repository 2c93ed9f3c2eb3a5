from kopis.centre.core.models import Role
from kopis.centre.core.rights import declare

declare("railway.submit", {Role.RAILWAY})
