"""Finding a place by what a caller says of it."""

import threading
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from shapely.geometry.base import BaseGeometry

from kopis.centre.places import maps, revision
from kopis.centre.places.search import exact, roadside
from kopis.centre.places.search.index import SPARE, SPARE_TOWN, Found, Index
from kopis.centre.places.search.mapped import MapIndex
from kopis.centre.places.search.own import OwnIndex
from kopis.centre.places.search.register import RegisterIndex
from kopis.centre.places.search.wish import Wish, wishes
from kopis.geo.maps.file import MapFile

__all__ = ["Found", "indexes", "search"]

LONGEST_TEXT = 1000  # a map's link
_MUCH_WORSE, _A_LATER_NUMBER = 1.3, 0.03
_STREETS_OPENED = 40
_building = threading.Lock()


class Indexes(NamedTuple):
    register: RegisterIndex
    own: OwnIndex
    mapped: MapIndex | None


def indexes() -> Indexes:
    (register, own), file = _stored(), maps.current()
    with _building:
        mapped = _of_map(file) if file else None
    if mapped:
        mapped.with_houses = register.with_houses
    return Indexes(register, own, mapped)


def search(
    text: str, *, regions: Sequence[str] = (), within: BaseGeometry | None = None, limit: int = 10
) -> list[Found]:
    """The best first. `regions` are preferred.

    `within`, in WGS 84, leaves out the names that are outside, but never coordinates, a code or a kilometre.
    """
    known, text = indexes(), text[:LONGEST_TEXT]
    # A link, a code or a kilometre that is not known is not taken for a name.
    for by_number in (exact.by_coordinates, roadside.by_road, exact.by_code):
        if (found := by_number(text, known.mapped)) is not None:
            return found[:limit]
    return _by_name(known, list(wishes(text, within, limit)), regions)


@revision.kept
def _stored() -> tuple[RegisterIndex, OwnIndex]:
    return RegisterIndex(), OwnIndex()


@lru_cache(1)
def _of_map(file: MapFile) -> MapIndex:
    return MapIndex(file)


def _by_name(known: Indexes, readings: list[Wish], regions: Sequence[str]) -> list[Found]:
    limit, best = readings[0].limit, dict[tuple[str, str, str], tuple[float, Found]]()

    def note(cost: float, found: Found) -> None:
        # The register and the map may both have a street. Two ponds of one name stay two.
        key = found.place, found.address, f"{found.latitude:.2f} {found.longitude:.2f}" if found.kind else ""
        if key not in best or cost < best[key][0]:
            best[key] = cost, found

    entries: list[tuple[float, Index, int, Wish]] = []
    for order, wish in enumerate(readings):
        spare_costs = [_cost_if_spare(word, known) for word in wish.words]
        for index in filter(None, known):
            fitting = index.best(wish, spare_costs, regions, max(_STREETS_OPENED, 2 * limit))
            entries += [
                (cost + max(order - 1, 0) * _A_LATER_NUMBER, index, entry, wish) for cost, entry in fitting
            ]
            if isinstance(index, MapIndex) and not order and len(wish.words) > 1:
                for cost, found in index.crossings(fitting, wish, spare_costs):
                    note(cost, found)
    for cost, index, entry, wish in sorted(entries, key=lambda one: one[0]):
        costs = [other for other, _found in best.values()]
        if sum(other <= cost for other in costs) >= limit or cost > min(costs, default=np.inf) + _MUCH_WORSE:
            break
        for extra, found in index.results(entry, wish, has_spare_words=cost > SPARE - 0.3):
            note(cost + extra, found)
    ranked = sorted(best.values(), key=lambda pair: pair[0])[:limit]
    return [found for cost, found in ranked if cost - ranked[0][0] <= _MUCH_WORSE]


def _cost_if_spare(word: str, known: Indexes) -> float:
    is_town = word in known.register.town_words or (known.mapped and word in known.mapped.town_words)
    return SPARE_TOWN if is_town else SPARE
