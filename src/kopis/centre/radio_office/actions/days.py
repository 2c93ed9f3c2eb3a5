from datetime import date

from django.utils import timezone
from django.utils.translation import gettext as _

from kopis.centre.core.errors import Refused


def check_day(day: date | None, not_before: date | None = None) -> None:
    """A record tells of what has happened, in the order in which it did."""
    if day and day > timezone.localdate():
        raise Refused(_("{day} lies in the future.").format(day=f"{day:%d.%m.%Y}"))
    if day and not_before and day < not_before:
        raise Refused(_("The date can't be before {day}.").format(day=f"{not_before:%d.%m.%Y}"))
