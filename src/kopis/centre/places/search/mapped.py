"""The map's settlements, streets, houses, crossings and named objects."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence

import numpy as np
import shapely

from kopis.centre.places.atlas import atlas
from kopis.centre.places.search import index
from kopis.centre.places.search.index import KINDS, Found, Index
from kopis.centre.places.search.wish import Wish
from kopis.geo.gazetteer import settlements
from kopis.geo.maps.file import MapFile
from kopis.geo.maps.mercator import metres_in_a_unit, position_of, project, unproject
from kopis.geo.maps.tags import SETTLEMENTS
from kopis.geo.names import NameIndex, words_of

_HOUSE = np.dtype(
    [("at", int), ("number", int), ("street_number", int), ("letter", int), ("is_cottage", bool)]
)
# The register's own word on the same thing goes first.
_OF_THE_MAP, _AN_OBJECT, _A_CROSSING = 0.05, 0.35, 0.2
_STREETS_CROSSED, _ABROAD_METRES = 20, 20_000
# What a caller says, though the name may lack it.
_CALLED = {
    "hospital": "nemocnice hospital",
    "school": "škola školka school",
    "fire-station": "hasiči zbrojnice stanice fire",
    "fuel": "benzinka pumpa čerpací stanice",
    "church": "kostel kaple church",
    "plant": "závod firma areál továrna plant",
    "water": "rybník nádrž přehrada jezero pond lake",
    "hill": "vrch kopec hora hill",
    "station": "nádraží stanice station",
    "stop": "zastávka stop",
    "castle": "hrad zámek castle",
    "river": "řeka potok river",
    "care-home": "domov důchodců",
}
_FOUND_BY_KIND = ("hospital", "school", "fire-station", "fuel", "church", "station")


class MapIndex(Index):
    with_houses: Collection[str] = ()
    """The places whose addresses RÚIAN gives."""

    def __init__(self, file: MapFile) -> None:
        self.file, known = file, atlas()
        self.seats = file.rows("SELECT name, x, y, people FROM towns ORDER BY id")
        districts = _districts_of(self.seats)
        columns = "kind, name, town, x, y, part, west, south, east, north"
        rows = file.rows(f"SELECT {columns} FROM names ORDER BY rowid")
        # A school is also found as "the school" of its town.
        by_kind = [row for row in rows if row[0] in _FOUND_BY_KIND]
        names = [row[1] for row in rows] + [_CALLED[row[0]].split()[0] for row in by_kind]
        rows += by_kind
        self._entries = entries = [row[:5] for row in rows]
        around = [(town[0], known.name_of(code)) for town, code in zip(self.seats, districts, strict=True)]
        self.names = NameIndex(names, [(*around[row[2]], row[5], _CALLED.get(row[0], "")) for row in rows])
        corners = np.array([row[6:] for row in rows])
        self.bounds = unproject(corners.reshape(-1, 2)).reshape(-1, 4)
        self.towns = np.array([one[2] for one in entries], int)
        postcodes = defaultdict(list)
        for postcode, town in file.rows("SELECT * FROM postcodes"):
            postcodes[postcode].append(town)
        self.postcodes = dict(postcodes)
        self.town_words = {word for town in self.seats for word in words_of(town[0])[:1]}
        costs = dict.fromkeys(SETTLEMENTS, index.A_PART) | {
            "street": index.A_STREET,
            "city": 0,
            "town": 0,
            "village": 0,
        }
        self.rank(
            (_OF_THE_MAP + costs.get(one[0], _AN_OBJECT) for one in entries),
            (districts[one[2]][:5] for one in entries),
            (self.seats[one[2]][3] for one in entries),
        )

    def results(self, entry: int, wish: Wish, *, has_spare_words: bool) -> Iterator[tuple[float, Found]]:
        kind, name, town, x, y = self._entries[entry]
        place, is_inhabited = self._place_of(town, x, y), kind == "street" or kind in SETTLEMENTS
        is_town = name in (place, place.rpartition(" (")[0]) and is_inhabited
        if wish.number and is_inhabited and place not in self.with_houses:
            houses = list(self._houses(town, name, place, wish, is_town=is_town))
            if not houses and is_town and not has_spare_words:
                houses = list(self._houses(town, None, place, wish, is_town=False))
            yield from (
                (index.A_HOUSE + index.ANY_HOUSE_OF_A_TOWN * (len(houses) > 1), one) for one in houses
            )
            if houses:
                return
        found = Found(place, "" if is_town else name, *position_of(x, y), kind if kind in KINDS else "")
        yield index.NO_SUCH_HOUSE if wish.number else 0, found

    def crossings(
        self, best: Sequence[tuple[float, int]], wish: Wish, spare_costs: Sequence[float]
    ) -> Iterator[tuple[float, Found]]:
        """Of the streets that fit best, with others whose name was typed too."""
        streets = [(cost, self._entries[at]) for cost, at in best if self._entries[at][0] == "street"]
        query = "SELECT town, street, other, x, y FROM crossings WHERE town = ? AND street = ? GROUP BY other"
        named = {(town, name): cost for cost, (_, name, town, *_) in reversed(streets)}
        rows = [
            row for town, name in list(named)[-_STREETS_CROSSED:] for row in self.file.rows(query, town, name)
        ]
        if not (rows := [row for row in rows if (row[0], row[2]) in named and row[1] < row[2]]):
            return
        names = NameIndex(
            [f"{row[1]} {row[2]}" for row in rows], [[self.seats[row[0]][0], "x a and ulic"] for row in rows]
        )
        for at, cost in zip(*names.fitting(wish.words, spare_costs), strict=True):
            town, street, other, x, y = rows[at]
            alone = min(named[town, street], named[town, other])
            if cost + _A_CROSSING < alone:  # both names were needed
                found = Found(
                    self._place_of(town, x, y), f"{street} × {other}", *position_of(x, y), "crossing"
                )
                yield float(cost) + _A_CROSSING + alone / 100, found

    def place_at(self, x: float, y: float) -> str:
        query = "SELECT id FROM towns ORDER BY (x - ?1) * (x - ?1) + (y - ?2) * (y - ?2) LIMIT 1"
        return self._place_of(self.file.rows(query, x, y)[0][0], x, y)

    def _houses(
        self, town: int, street: str | None, place: str, wish: Wish, *, is_town: bool
    ) -> Iterator[Found]:
        """Without a `street`, it is a house's own number in the whole town."""
        assert wish.number
        columns = "number, street_number, letter, is_cottage, name, written, x, y"
        query = f"SELECT {columns} FROM houses WHERE town = ? AND {'name' if street else 'number'} = ?"
        rows = self.file.rows(query, town, street or wish.number.first)
        fitting = wish.number.among(np.array([(at, *row[:4]) for at, row in enumerate(rows)], _HOUSE))
        for name, written, x, y in (rows[at][4:] for at in fitting["at"][: wish.limit]):
            latitude, longitude = position_of(x, y)
            if wish.within is None or shapely.intersects_xy(wish.within, longitude, latitude):
                is_numbered_alone = is_town and written[0].isdigit() and "(" in place
                yield Found(place, f"{'č.p.' if is_numbered_alone else name} {written}", latitude, longitude)

    def _place_of(self, town: int, x: float, y: float) -> str:
        """An imported border goes before the map's town, and that before the nearest known place."""
        known, (name, *middle, _people) = atlas(), self.seats[town]
        here = known.locate(*position_of(x, y))
        if not here or not name or "place" not in here.guessed:
            return here.place if here else str(name)
        return known.spelt(name, (known.locate(*position_of(*middle)) or here).district)


def _districts_of(towns: Sequence[tuple[str, int, int, int]]) -> list[str]:
    """Roughly, by the nearest known place. It is empty abroad."""
    places, points = settlements(), np.array([town[1:3] for town in towns])
    known = shapely.points(project(np.array([(place.longitude, place.latitude) for place in places])))
    (_, nearest), gaps = shapely.STRtree(np.asarray(known)).query_nearest(
        np.asarray(shapely.points(points)), return_distance=True, all_matches=False
    )
    is_near = gaps * metres_in_a_unit(points[:, 1]) < _ABROAD_METRES
    return [places[at].district if near else "" for at, near in zip(nearest, is_near, strict=True)]
