from kopis.centre.core.models import Role
from kopis.centre.core.rights import PEOPLE, declare

declare("places.view", PEOPLE)
declare("places.manage", {Role.ADMIN})
