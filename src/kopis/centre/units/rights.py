from kopis.centre.core.models import Role
from kopis.centre.core.rights import ADMINS, DISPATCHERS, PEOPLE, declare

declare("unit.manage", ADMINS | {Role.RADIO_OFFICER})
declare("radio.manage", ADMINS | {Role.RADIO_OFFICER})
declare("unit.report", DISPATCHERS | {Role.FLEET})
declare("vehicle.view", PEOPLE | {Role.FLEET})
