"""Whose centre this is. A small one's menu lists only its own pages; the others still open by address."""

from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from kopis.centre.core.errors import Refused
from kopis.centre.core.parameters import Parameter


class Kind(models.TextChoices):
    REGION = "region"
    UNIT = "unit"
    PLANT = "plant"
    MUNICIPALITY = "municipality"


_OF_ALL = {"home", "open-incidents", "incidents", "map", "cap", "alarms", "journal"}
_OF_ALL |= {"messaging", "triggers", "officials", "administration-accounts", "imports", "parameters"}
_OF_A_CREW = {"board", "reports-due"}
_OF_WARNING = {"warning", "warning-orders", "notices", "residents", "warning-devices", "warning-registers"}
_PAGES: dict[str, set[str]] = {
    Kind.UNIT: _OF_ALL | _OF_A_CREW,
    Kind.PLANT: _OF_ALL | _OF_A_CREW | _OF_WARNING,
    Kind.MUNICIPALITY: _OF_ALL | _OF_WARNING,
}


class _Kind(Parameter[str]):
    def _check(self, value: object) -> None:
        if value not in Kind.values:
            raise Refused(gettext("Write one of these: {words}.").format(words=", ".join(Kind.values)))


KIND = _Kind(
    "centre.kind",
    label=_("Whose centre this is: region, unit, plant or municipality"),
    default=Kind.REGION.value,
    limits=(1, 20),
)


def listed_pages() -> set[str]:
    """By the names of their URLs. Empty for a region, which has them all."""
    return _PAGES.get(KIND.get(), set())
