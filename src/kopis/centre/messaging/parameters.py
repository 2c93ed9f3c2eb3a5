import re

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from kopis.centre.core.errors import Refused
from kopis.centre.core.parameters import Parameter
from kopis.centre.messaging.addresses import read_address


class _Sender(Parameter[str]):
    def _check(self, value: object) -> None:
        if not re.fullmatch(r"[A-Za-z0-9 .-]{0,11}|\+?[0-9]{3,15}", str(value)):
            raise Refused(gettext("A sender is a number, or up to 11 letters and digits without accents."))


class _Address(Parameter[str]):
    def _check(self, value: object) -> None:
        if value:
            read_address(str(value))


SENDER = _Sender(
    "messaging.sender", label=_("The sender's name in texts and mails"), default="", limits=(0, 16)
)
FORWARD_TO = _Address(
    "messaging.forward_to",
    label=_("A phone or e-mail address that hears of unmatched messages, short crews and silent officials"),
    default="",
    limits=(0, 254),
)
RECEIPT_SECONDS = Parameter(
    "messaging.receipt_seconds",
    label=_("Seconds without a receipt until an alarm also goes by the next link"),
    default=60,
    limits=(10, 3600),
)
