from kopis.centre.core.models import Role
from kopis.centre.core.rights import ADMINS, declare

declare("unit.manage", ADMINS | {Role.RADIO_OFFICER})
declare("radio.manage", ADMINS | {Role.RADIO_OFFICER})
