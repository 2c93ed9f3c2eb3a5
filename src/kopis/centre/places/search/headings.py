"""Which way a caller is driving, by the towns that they name: `směr Brno`, `od Prahy`, `z Prahy do Brna`."""

import re
from collections import defaultdict
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from kopis.centre.places import revision
from kopis.centre.places.search.mapped import MapIndex
from kopis.centre.places.towns import towns
from kopis.geo.gazetteer import folded
from kopis.geo.maps.kilometres import Side
from kopis.geo.maps.mercator import Array, metres_in_a_unit, project
from kopis.geo.names import words_of

_TOWARDS = ("smer", "smerem", "smeru", "na", "do", "to", "towards", "direction")
_FROM, _NEAR = ("od", "z", "ze", "from"), ("u", "za", "pred", "mezi", "a", "v", "near")
_PLACE_OF_A_NAME = re.compile(r" (?:nad|pod|u|na|v|ve) .*")
# A word with no "směr" before it may be anything, and so names only a town of this size.
_A_SIGNPOSTED_TOWN = 2000
_AHEAD, _FARTHEST_METRES = 0.8, 200_000  # the cosine of a town's angle from the road's course


class Heading(NamedTuple):
    name: str
    point: Array
    is_origin: bool


class _Towns(NamedTuple):
    names: list[str]
    points: Array
    people: Array


def heading_in(text: str, mapped: MapIndex | None) -> Heading | None:
    """Where they are going counts before where they come from, and that before a town that is only named."""
    words, found = words_of(text), []
    for at, word in enumerate(words):
        before = words[at - 1] if at else ""
        rank = 0 if before in _TOWARDS else 1 if before in _FROM else 2
        if before in _NEAR or len(word) < 2:
            continue
        for name, point, people in [
            *_by_initials(None)[word[:2]],
            *(_by_initials(mapped)[word[:2]] if mapped else ()),
        ]:
            if (rank < 2 or people >= _A_SIGNPOSTED_TOWN) and _is_named(name, words[at:]):
                found.append((rank, -people, at, Heading(name, point, is_origin=rank == 1)))
    return min(found, key=lambda one: one[:3])[3] if found else None


def town_ahead(side: Side) -> str:
    """As on a signpost: a large one, though not too far."""
    if not side.line:
        return ""
    names, points, people = _towns()
    gaps = np.hypot(*(points - side.point).T) + 1
    is_near = gaps * metres_in_a_unit(side.point[1]) < _FARTHEST_METRES
    weights = is_near * ((points - side.point) @ side.course() > _AHEAD * gaps) * people / np.sqrt(gaps)
    return names[weights.argmax()] if weights.any() else ""


@lru_cache(2)
def _by_initials(mapped: MapIndex | None) -> defaultdict[str, list[tuple[str, Array, int]]]:
    """The map's towns, or else the known ones."""
    own = (
        ((name, np.array([x, y]), people) for name, x, y, people in mapped.seats)
        if mapped
        else zip(*_towns(), strict=True)
    )
    found = defaultdict(list)
    for town in own:
        found[folded(town[0])[:2]].append(town)
    return found


def _is_named(name: str, typed: list[str]) -> bool:
    """In any grammatical case."""

    def fits(own: str, word: str) -> bool:
        stem = own[: max(len(own) - (1 if len(own) < 7 else 2), 2)]
        return re.sub("ze$", "ha", word).startswith(stem) and len(word) <= len(own) + 2

    own = words_of(_PLACE_OF_A_NAME.sub("", name))
    return len(typed) >= len(own) and all(map(fits, own, typed))


@revision.kept
def _towns() -> _Towns:
    known = towns().towns
    points = project(np.array([(town.longitude, town.latitude) for town in known]))
    return _Towns([town.name for town in known], points, np.array([town.population for town in known]))
