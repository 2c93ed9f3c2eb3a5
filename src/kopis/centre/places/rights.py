from kopis.centre.core.models import Role
from kopis.centre.core.rights import ADMINS, DISPATCHERS, PEOPLE, declare

declare("places.view", PEOPLE)
declare("places.manage", {Role.ADMIN})
declare("points.manage", ADMINS)
declare("roads.change", DISPATCHERS)
