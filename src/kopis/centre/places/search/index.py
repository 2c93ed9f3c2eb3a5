"""What the sources of names have in common. Costs are on the scale of `geo.names`, where a typo is 1."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from django.utils.translation import gettext_lazy as _

from kopis.centre.places.models import Point
from kopis.centre.places.search.wish import Wish
from kopis.geo.gazetteer import REGIONS
from kopis.geo.maps.mercator import Array
from kopis.geo.names import NameIndex

A_STREET, A_PART, A_HOUSE = 0.25, 0.15, 0.1
ANY_HOUSE_OF_A_TOWN, NO_SUCH_HOUSE = 0.3, 0.8
ANOTHER_POSTCODE = 1.0
# A word that fits nothing. Leaving out a town's name would offer the same street in the wrong town.
SPARE, SPARE_TOWN = 1.5, 2.8
_ELSEWHERE, _TENFOLD_SMALLER = 0.5, 0.04
_REGION_NUMBERS = {code: number for number, code in enumerate(REGIONS, 1)}

KINDS = dict(Point.Kind.choices) | {
    "coordinates": _("coordinates"),
    "crossing": _("crossing"),
    "exit": _("exit"),
    "river": _("watercourse"),
    "hospital": _("hospital"),
    "school": _("school"),
    "care-home": _("care home"),
    "fire-station": _("fire station"),
    "fuel": _("filling station"),
    "church": _("church"),
    "building": _("building"),
    "plant": _("plant"),
    "water": _("pond or lake"),
    "hill": _("hill"),
    "station": _("railway or bus station"),
    "stop": _("bus or tram stop"),
    "castle": _("castle"),
    "ground": _("locality"),
}


@dataclass(frozen=True, slots=True)
class Found:
    """`kind` is one of `KINDS`, or empty for a town, a street or a house."""

    place: str
    address: str
    latitude: float
    longitude: float
    kind: str = ""
    estimated: bool = False

    @property
    def label(self) -> str:
        return str(KINDS.get(self.kind, ""))


class Index:
    """`bounds` has a row for each entry, in WGS 84. `towns` numbers its town, as `postcodes` do."""

    names: NameIndex
    bounds: Array
    towns: Array
    postcodes: dict[int, list[int]]

    def rank(self, costs: Iterable[float], regions: Iterable[str], people: Iterable[float]) -> None:
        self._costs = np.fromiter(costs, float) - _TENFOLD_SMALLER * np.log10(np.fromiter(people, float) + 1)
        self._regions = np.fromiter((_REGION_NUMBERS.get(code, 0) for code in regions), np.int8)

    def best(
        self, wish: Wish, spare_costs: Sequence[float], regions: Sequence[str], most: int
    ) -> list[tuple[float, int]]:
        """Costs and entries, the best first."""
        entries, costs = self.names.fitting(wish.words, spare_costs)
        if wish.postcode in self.postcodes and not (wish.words or wish.number):
            entries = np.flatnonzero(np.isin(self.towns, self.postcodes[wish.postcode]))
            costs = np.zeros(len(entries), np.float32)
        is_preferred = np.isin(
            np.arange(len(REGIONS) + 1), [_REGION_NUMBERS.get(code, -1) for code in regions]
        )
        costs = costs + self._costs[entries] + _ELSEWHERE * ~is_preferred[self._regions[entries]]
        if wish.postcode in self.postcodes:
            costs += ANOTHER_POSTCODE * ~np.isin(self.towns[entries], self.postcodes[wish.postcode])
        if wish.within is not None:
            (west, south, east, north), edges = wish.within.bounds, self.bounds[entries].T
            touches = (edges[0] <= east) & (edges[1] <= north) & (edges[2] >= west) & (edges[3] >= south)
            entries, costs = entries[touches], costs[touches]
        first = np.argpartition(costs, most)[:most] if len(costs) > most else slice(None)
        return sorted(zip(costs[first].tolist(), entries[first].tolist(), strict=True))

    def results(self, entry: int, wish: Wish, *, has_spare_words: bool) -> Iterator[tuple[float, Found]]:
        """Each with what it costs more than its entry."""
        raise NotImplementedError
