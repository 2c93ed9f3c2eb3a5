from kopis.centre.core.models import Role
from kopis.centre.core.rights import DISPATCHERS, ENGINEERS, PEOPLE, declare

declare("radio.view", PEOPLE)
declare("radio.operate", DISPATCHERS)
declare("radio.call", DISPATCHERS | ENGINEERS)
declare("radio.listen", DISPATCHERS | {Role.RADIO_OFFICER, Role.AUDITOR})
