from kopis.centre.core.models import Role
from kopis.centre.core.rights import declare

declare("link.manage", {Role.ADMIN})
