"""Where a resident lives, from a town and a street as they type them."""

import re
from functools import lru_cache
from typing import Any

from kopis.centre.core.errors import BadEntry, Refused
from kopis.centre.places import queries as places
from kopis.centre.places import revision
from kopis.centre.places.home import home
from kopis.centre.places.search import search
from kopis.geo.gazetteer import folded
from kopis.geo.shapes import disc

_TOWN_METRES = 8000
_STREET = re.compile(r"^(ul\.|ul |ulice )\s*", re.IGNORECASE)
_NUMBER = re.compile(r"[\s,]*(?:\b(?:č\.? ?(?:p|ev)?\.?|čp\.?) ?)?\d+\w?(?:/\d+\w?)?$", re.IGNORECASE)


def home_at(town: str, house: str, position: tuple[float, float] | None = None) -> dict[str, Any]:
    """The fields of a `Dwelling`. Without a town it is the centre's own."""
    typed = town.strip() or (own.place if (own := home()) else "")
    return dict(_home_at(revision.current(), typed, " ".join(house.split()), position))


@lru_cache(4096)
def _home_at(_revision: str, typed: str, house: str, position: tuple[float, float] | None) -> dict[str, Any]:
    own, is_exact = home(), position is not None
    try:
        town = places.town_named(own.place if own and folded(typed) == folded(own.name) else typed)
    except Refused as refusal:
        raise BadEntry("town", str(refusal)) from None
    middle = (town.latitude, town.longitude)
    found = (
        search(f"{house}, {town.name}", within=disc(*middle, _TOWN_METRES), limit=1)
        if house and not position
        else []
    )
    if found and found[0].address and not found[0].kind and found[0].place == str(town):
        position, house, is_exact = (found[0].latitude, found[0].longitude), found[0].address, True
    position = position or middle
    location, street = places.locate(*position), _STREET.sub("", _NUMBER.sub("", house))
    return {
        "place": str(town),
        "house": house[:200],
        "street": street[:1].upper() + street[1:100],
        "region": town.district.region,
        "district": town.district.code,
        "orp": location.orp if location else "",
        "municipality": location.municipality if location else "",
        "latitude": position[0],
        "longitude": position[1],
        "is_exact": is_exact,
    }
