"""Roads between the towns, and a motorway with its kilometres and exits."""

import heapq
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

import numpy as np
import shapely
from shapely import LineString

from kopis.drill.country.sheet import Sheet, Tags, Town, along, at, rounded

_MAIN_ROADS = {
    "38": ("Golčův Jeníkov", "Havlíčkův Brod", "Jihlava", "Moravské Budějovice"),
    "34": ("Kamenice nad Lipou", "Pelhřimov", "Humpolec", "Havlíčkův Brod", "Hlinsko"),
    "23": ("Studená", "Telč", "Třebíč", "Náměšť nad Oslavou"),
    "19": ("Havlíčkův Brod", "Žďár nad Sázavou", "Nové Město na Moravě", "Bystřice nad Pernštejnem"),
    "37": ("Hlinsko", "Žďár nad Sázavou", "Velká Bíteš"),
}
_POSTED, _FIRST_POST = "38", 110
_MOTORWAY = (
    (49.66, 15.08),
    (49.56, 15.28),
    (49.515, 15.41),
    (49.462, 15.59),
    (49.42, 15.72),
    (49.385, 15.9),
    (49.372, 16.02),
    (49.275, 16.22),
    (49.23, 16.36),
)
_KM_AT_JIHLAVA, _BETWEEN_EXITS, _RAMP = 112, 4500, 400
_A_TOWN, _A_HUB, _LONGEST = 2500, 15_000, 30_000

_Pair = tuple[Town, Town]


def connect(sheet: Sheet, towns: Mapping[str, Town]) -> None:
    pairs = list(_neighbours(list(towns.values())))
    larger = _neighbours([town for town in towns.values() if town.people >= _A_TOWN])
    routes = [(str(401 + number), "secondary", list(pair)) for number, pair in enumerate(larger)]
    routes += [
        (number, "primary", [towns[name] for name in names if name in towns])
        for number, names in _MAIN_ROADS.items()
    ]
    tags: dict[frozenset[Town], Tags] = {frozenset(pair): {"highway": "tertiary"} for pair in pairs}
    for number, kind, stops in routes:
        for leg in (leg for ends in pairwise(stops) for leg in pairwise(_shortest(pairs, *ends))):
            if tags[frozenset(leg)]["highway"] != "primary":
                tags[frozenset(leg)] = {"highway": kind, "ref": number}
    for one, other in pairs:
        own = tags[frozenset((one, other))]
        sheet.roads.append(
            (sheet.winding([one.point, other.point], 0.05 if "ref" in own else 0.09, 700), own)
        )
    posted = _road_numbered(sheet, _POSTED)
    _set_posts(
        sheet,
        posted if posted.coords[0][1] > posted.coords[-1][1] else posted.reverse(),
        _POSTED,
        -1000 * _FIRST_POST,
    )


def lay_motorway(sheet: Sheet) -> None:
    axis = sheet.winding([at(*position) for position in _MOTORWAY], 0.035, 2500)
    zero = axis.project(axis.intersection(_road_numbered(sheet, _POSTED)).centroid) - 1000 * _KM_AT_JIHLAVA
    _set_posts(sheet, axis, "D1", zero)
    carriageways = [LineString(axis.offset_curve(-10).coords), LineString(axis.offset_curve(10).coords[::-1])]
    sheet.others += [(line, {"highway": "motorway", "ref": "D1"}) for line in carriageways]
    exits: list[float] = []
    for road, _tags in sorted(
        sheet.roads, key=lambda road: (road[1].get("ref") != _POSTED, road[1]["highway"])
    ):
        crossing = road.intersection(axis)
        if isinstance(crossing, shapely.Point) and not crossing.is_empty:
            metres = axis.project(crossing)
            if (
                all(abs(metres - other) > _BETWEEN_EXITS for other in exits)
                and _RAMP < metres < axis.length - _RAMP
            ):
                exits.append(metres)
                for line in carriageways:
                    _lay_ramps(sheet, line, road, crossing, round((metres - zero) / 1000))


def _lay_ramps(
    sheet: Sheet, line: LineString, road: LineString, crossing: shapely.Point, number: int
) -> None:
    here, there = line.project(crossing), road.project(crossing)
    ends, right = along(road, [there - 140, there + 140]), along(line, here, 140)[0]
    meeting = ends[np.hypot(*(ends - right).T).argmin()]
    off, on = along(line, [here - _RAMP, here + _RAMP])
    before, after = along(line, [here - _RAMP / 2, here + _RAMP / 2], 25)
    ramp = {"highway": "motorway_link", "oneway": "yes"}
    sheet.others += [
        (rounded(np.array(points)), ramp) for points in ((off, before, meeting), (meeting, after, on))
    ]
    sheet.joints += [off, meeting, on]
    sheet.nodes.append((off, {"highway": "motorway_junction", "ref": str(number)}))


def _set_posts(sheet: Sheet, line: LineString, road: str, zero: float) -> None:
    numbers = np.arange(np.ceil(-zero / 1000), (line.length - zero) / 1000)
    for km, point in zip(numbers, along(line, zero + 1000 * numbers), strict=True):
        sheet.nodes.append((point, {"highway": "milestone", "distance": f"{km:.0f}", "ref": road}))


def _road_numbered(sheet: Sheet, number: str) -> LineString:
    merged = shapely.line_merge(
        shapely.MultiLineString([line for line, tags in sheet.roads if tags.get("ref") == number])
    )
    return max(shapely.get_parts(merged), key=lambda part: part.length)  # type: ignore[no-any-return]


def _neighbours(towns: Sequence[Town]) -> Iterator[_Pair]:
    """Those with no third town between them."""
    points = np.array([town.point for town in towns])
    squares = ((points[:, None] - points) ** 2).sum(axis=2)
    for one, other in np.argwhere(np.triu(squares < _LONGEST**2, 1)):
        detours = np.delete(squares[one] + squares[other], [one, other])
        if (
            detours.min()
            > (0.8 if max(towns[one].people, towns[other].people) > _A_HUB else 1.05) * squares[one, other]
        ):
            yield towns[one], towns[other]


def _shortest(pairs: Sequence[_Pair], start: Town, end: Town) -> list[Town]:
    neighbours = defaultdict(list)
    for one, other in pairs:
        neighbours[one].append(other)
        neighbours[other].append(one)
    waiting, seen = [(0.0, start.name, [start])], set()
    while (path := (nearest := heapq.heappop(waiting))[2])[-1] is not end:
        if path[-1] not in seen:
            seen.add(path[-1])
            for town in neighbours[path[-1]]:
                metres = nearest[0] + float(np.hypot(*(town.point - path[-1].point)))
                heapq.heappush(waiting, (metres, town.name, [*path, town]))
    return path
