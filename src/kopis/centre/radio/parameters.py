import re

from django.utils.translation import gettext_lazy as _

from kopis.centre.core.errors import Refused
from kopis.centre.core.parameters import Parameter


class _Code(Parameter[str]):
    def _check(self, value: object) -> None:
        if not re.fullmatch("([0-9]{5})?", str(value)):
            raise Refused(_("The code must have five digits."))


ANSWER_SECONDS = Parameter(
    "radio.answer_seconds",
    label=_("Seconds to wait for a radio to confirm tones"),
    default=10,
    limits=(2, 120),
    regional=True,
)


OWN_CODE = _Code(
    "radio.own_code",
    label=_("The centre's code of five digits, if it is not index 100 of the region's seat"),
    default="",
    limits=(0, 5),
    regional=True,
)


REPEAT_SECONDS = Parameter(
    "radio.repeat_seconds",
    label=_("Seconds within which a radio's repeated status counts once"),
    default=15,
    limits=(0, 120),
    regional=True,
)


RESERVE_MEGABYTES = Parameter(
    "radio.reserve_megabytes",
    label=_("Megabytes of disk that radio recordings leave free for the database"),
    default=200,
    limits=(0, 100_000_000),
)
