"""The map's tables for the search: towns, names, houses, crossings of streets, and marks."""

import re
import sqlite3
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import permutations
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree
from shapely.geometry.base import BaseGeometry

from kopis.geo.maps.mercator import Array, metres_in_a_unit
from kopis.geo.maps.network import Network

_OF_THEIR_OWN = ("city", "town", "village")
_NEAREST_TRIED = 8
_PART_METRES, _NAMESAKE_METRES = 1500, 300
_HOUSE_NUMBER = re.compile(
    r"(?P<cottage>(?:č\. ?)?ev?\.? ?(?:č\. ?)?)?(\d{1,4})(?: ?/ ?(\d{1,4}))? ?([a-z]\b)?"
)
_BATCH = 100_000


class Named(NamedTuple):
    """`size` is a settlement's people, or a line's length."""

    kind: str
    name: str
    x: float
    y: float
    size: float = 0


class Towns:
    """A point's town: by the map's borders, else the nearest, where a larger one reaches farther."""

    def __init__(self, settlements: Sequence[Named], borders: Sequence[tuple[str, BaseGeometry]]) -> None:
        own = [one for one in settlements if one.kind in _OF_THEIR_OWN] or list(settlements)
        self.towns = own or [Named("", "", 0, 0)]
        self._tree = KDTree([(one.x, one.y) for one in self.towns])
        self._reaches = np.array([max(one.size, 100) ** 0.3 for one in self.towns])
        self._parts = [one for one in settlements if one.kind != "city"]
        self._part_tree = KDTree([(one.x, one.y) for one in self._parts] or [(0, 0)])
        self._borders = np.array([border for _name, border in borders], object)
        by_name = defaultdict(list)
        for number, town in enumerate(self.towns):
            by_name[town.name].append(number)
        self._seats = np.array([self._seat(by_name[name], name, border) for name, border in borders], int)

    def at(self, points: Array) -> Array:
        gaps, nearest = self._tree.query(points, list(range(1, min(_NEAREST_TRIED, self._tree.n) + 1)))
        towns = np.asarray(nearest)[np.arange(len(points)), (gaps / self._reaches[nearest]).argmin(axis=1)]
        borders, inside = shapely.STRtree(np.asarray(shapely.points(points))).query(self._borders, "contains")
        towns[inside] = self._seats[borders]
        return np.asarray(towns)

    def parts_at(self, points: Array) -> list[str]:
        gaps, nearest = self._part_tree.query(points)
        is_near = gaps * metres_in_a_unit(points[:, 1]) < _PART_METRES
        return [
            self._parts[at].name if near else ""
            for at, near in zip(np.asarray(nearest), is_near, strict=True)
        ]

    def _seat(self, namesakes: list[int], name: str, border: BaseGeometry) -> int:
        for number in namesakes:
            if shapely.contains_xy(border, self.towns[number].x, self.towns[number].y):
                return number
        middle = border.point_on_surface()
        self.towns.append(Named("village", name, middle.x, middle.y))
        return len(self.towns) - 1


def store_houses(target: sqlite3.Connection, scratch: sqlite3.Connection, towns: Towns) -> None:
    rows = scratch.execute("SELECT name, number, postcode, x, y FROM addresses")
    while batch := rows.fetchmany(_BATCH):
        in_towns = towns.at(np.array([row[3:] for row in batch])).tolist()
        houses = (
            (town, name or towns.towns[town].name, number, *_parsed(number), postcode, x, y)
            for town, (name, number, postcode, x, y) in zip(in_towns, batch, strict=True)
        )
        target.executemany(f"INSERT OR IGNORE INTO houses VALUES ({', '.join('?' * 10)})", sorted(houses))
    target.execute("INSERT INTO postcodes SELECT DISTINCT postcode, town FROM houses WHERE postcode")


def store_names(
    target: sqlite3.Connection, towns: Towns, spots: Sequence[Named], lines: Sequence[Named]
) -> None:
    """All the ways and houses of one name in one town are one street, which lies at its longest way."""
    streets: dict[tuple[int, str], tuple[Named, list[float]]] = {}
    for town, one in sorted(_with_towns(towns, lines), key=lambda pair: -pair[1].size):
        _extend(
            streets,
            town,
            one,
            [one.x - one.size / 2, one.y - one.size / 2, one.x + one.size / 2, one.y + one.size / 2],
        )
    of_houses = "SELECT town, name, avg(x), avg(y), min(x), min(y), max(x), max(y) FROM houses GROUP BY 1, 2"
    for town, name, x, y, *bounds in target.execute(of_houses).fetchall():
        _extend(streets, town, Named("street", name, x, y), bounds)
    names = [(town, one, bounds) for (town, _name), (one, bounds) in streets.items() if one.name]
    kept: dict[tuple[int, str, str], list[Named]] = defaultdict(list)
    for town, one in _with_towns(towns, spots):
        near = _NAMESAKE_METRES / metres_in_a_unit(one.y)
        namesakes = kept[town, one.kind, one.name]
        if all(abs(one.x - other.x) + abs(one.y - other.y) > near for other in namesakes):
            namesakes.append(one)
            names.append((town, one, [one.x, one.y] * 2))
    parts = towns.parts_at(_points_of([one for _town, one, _bounds in names]))
    rows = (
        (one.kind, one.name, town, part, *map(round, (one.x, one.y, *bounds)))
        for (town, one, bounds), part in zip(names, parts, strict=True)
    )
    target.executemany(f"INSERT INTO names VALUES ({', '.join('?' * 10)})", rows)
    known = (
        (number, one.name, round(one.x), round(one.y), one.size) for number, one in enumerate(towns.towns)
    )
    target.executemany("INSERT INTO towns VALUES (?, ?, ?, ?, ?)", known)


def store_crossings(
    target: sqlite3.Connection, towns: Towns, network: Network, streets: Array, names: Sequence[str]
) -> None:
    """`streets` has each edge's place in `names`, where 0 is no name."""
    junctions, streets = np.r_[network.tails, network.heads], np.r_[streets, streets]
    points = network.points[np.r_[network.starts[:-1], network.starts[1:] - 1]]
    pairs, firsts = np.unique(junctions.astype(np.int64) << 32 | streets, return_index=True)
    firsts = firsts[pairs & 0xFFFFFFFF != 0]
    firsts = firsts[np.bincount(junctions[firsts])[junctions[firsts]] > 1]
    meeting = defaultdict(list)
    found = (junctions[firsts], towns.at(points[firsts]), *points[firsts].T, streets[firsts])
    for *junction, street in zip(*(column.tolist() for column in found), strict=True):
        meeting[tuple(junction)].append(names[street])
    rows = ((town, *two, x, y) for (_, town, x, y), some in meeting.items() for two in permutations(some, 2))
    target.executemany("INSERT INTO crossings VALUES (?, ?, ?, ?, ?)", rows)


def _extend(
    streets: dict[tuple[int, str], tuple[Named, list[float]]], town: int, one: Named, bounds: list[float]
) -> None:
    known = streets.setdefault((town, one.name), (one, bounds))[1]
    known[:] = *map(min, known[:2], bounds[:2]), *map(max, known[2:], bounds[2:])


def _with_towns(towns: Towns, named: Sequence[Named]) -> Iterable[tuple[int, Named]]:
    return zip(towns.at(_points_of(named)).tolist(), named, strict=True)


def _points_of(named: Sequence[Named]) -> Array:
    return np.array([(one.x, one.y) for one in named]).reshape(-1, 2)


def _parsed(number: str) -> tuple[int, int, int, bool]:
    """As in RÚIAN: its own number, that in its street, a letter's code, and whether it is a cottage."""
    if not (found := _HOUSE_NUMBER.match(number.lower())):
        return 0, 0, 0, False
    return int(found[2]), int(found[3] or 0), ord(found[4] or "\0"), bool(found["cottage"])
