"""An incident's place, detail and coordinates say the same, or the dispatcher is asked."""

from collections.abc import Iterator
from typing import NamedTuple

from django.utils.translation import gettext as _

from kopis.centre.places.geocoding import is_in, spelt, towns_in
from kopis.centre.places.models import Place
from kopis.centre.places.queries import named
from kopis.geo.distance import kilometres

# An incident that moves farther than this is not at the same house any more.
_SAME_PLACE_KM = 2
_MOST_NAMED = 4

Position = tuple[float, float]


class Whereabouts(NamedTuple):
    place: str
    address: str
    position: Position | None


def completed(typed: Whereabouts, stored: Whereabouts) -> Whereabouts:
    """What was left as it was follows what was changed, where that loses nothing exact."""
    towns = _towns_of(typed.place)
    if typed.position and _fits(towns, typed.position):
        return typed
    if typed.position and typed.position != stored.position and typed.place == stored.place:
        return typed._replace(place="")  # saving names it after the position
    is_only_a_town = any(_away(town, stored.position) < 0.01 for town in _towns_of(stored.place))
    if len(towns) == 1 and (not typed.position or (typed.position == stored.position and is_only_a_town)):
        return typed._replace(position=(towns[0].latitude, towns[0].longitude))
    return typed


def doubts_about(typed: Whereabouts, stored: Whereabouts) -> Iterator[tuple[str, str]]:
    """Each is a field's name, and the question."""
    if typed == stored:
        return
    towns = _towns_of(typed.place)
    if not typed.position and len(towns) > 1 and typed.place != stored.place:
        names = ", ".join([*map(spelt, towns[:_MOST_NAMED]), *["…"] * (len(towns) > _MOST_NAMED)])
        words = _("This can be {names}. Type it with its district, or save again without a position.")
        yield "place", words.format(names=names)
    if not typed.position:
        return
    # A single word of a detail is more often "cellar" or "bridge" than the village of that name.
    for name, some in (
        ("place", towns),
        ("address", towns_in(typed.address) if "," in typed.address else []),
    ):
        if not _fits(some, typed.position):
            town = min(some, key=lambda town: _away(town, typed.position))
            words = _("{town} is {km:.0f} km from the coordinates. Correct one, or save again to keep both.")
            yield name, words.format(town=spelt(town), km=_away(town, typed.position))
    moved = kilometres(*typed.position, *stored.position) if stored.position else 0
    if typed.address and typed.address == stored.address and moved > _SAME_PLACE_KM:
        words = _("This was written for a place {km:.0f} km away. Correct it, or save again to keep it.")
        yield "address", words.format(km=moved)


def is_at(place: str, position: Position) -> bool:
    return _fits(_towns_of(place), position)


def _towns_of(place: str) -> list[Place]:
    return (named(place, []) or towns_in(place)) if place else []


def _fits(towns: list[Place], position: Position) -> bool:
    """Words that name no town fit anywhere."""
    return not towns or any(is_in(town, *position) for town in towns)


def _away(town: Place, position: Position | None) -> float:
    return float(kilometres(town.latitude, town.longitude, *position)) if position else float("inf")
