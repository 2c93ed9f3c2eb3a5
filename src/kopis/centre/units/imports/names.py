"""A name that is typed without its accents makes no twin."""

from typing import TypeVar

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from kopis.centre.core.errors import BadEntry
from kopis.centre.units.models import Station, Unit
from kopis.centre.units.queries import namesake

_Named = TypeVar("_Named", Unit, Station)


def known_again(
    things: QuerySet[_Named], name: str, position: tuple[float, float] | None, taken: set[int]
) -> _Named | None:
    """`taken` are those that earlier rows have stood for."""
    if (found := namesake(things, name, position)) and found.pk in taken:
        raise BadEntry("name", _("“{name}” is “{other}” of an earlier row.").format(name=name, other=found))
    return found


def better_name(stored: str, given: str) -> str:
    """Of two spellings, the one with more accents."""
    return max(stored or given, given, key=lambda name: sum(not letter.isascii() for letter in name))
