"""What the map is drawn on: a plane in metres, east and north of Jihlava."""

from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import osmium
import shapely
from osmium.osm.mutable import Node, Way
from shapely import LineString, Polygon

from kopis.drill.world import REGION
from kopis.geo.distance import metres_in_a_degree
from kopis.geo.gazetteer import settlements
from kopis.geo.maps.mercator import Array

Tags = dict[str, str]

_ORIGIN, _METRES = np.array([15.59, 49.4]), np.array(metres_in_a_degree(49.4))
_NEIGHBOURS_METRES = 12_000


@dataclass(frozen=True, eq=False)
class Town:
    name: str
    people: int
    point: Array

    @property
    def radius(self) -> float:
        return float(150 + 6.5 * self.people**0.5)


def at(latitude: float, longitude: float) -> Array:
    return np.asarray((np.array([longitude, latitude]) - _ORIGIN) * _METRES)


def towns_around() -> dict[str, Town]:
    """The region's, and those just beyond it. Of namesakes, the largest."""
    places = sorted(settlements(), key=lambda place: place.population)
    points = np.array([at(place.latitude, place.longitude) for place in places])
    own = shapely.MultiPoint(points[[place.region == REGION for place in places]])
    is_near = shapely.dwithin(own, shapely.points(points), _NEIGHBOURS_METRES)
    near = (Town(places[one].name, places[one].population, points[one]) for one in np.flatnonzero(is_near))
    return {town.name: town for town in near}


class Sheet:
    """`roads` are joined where they cross. `others` meet a road only at one of the `joints`."""

    def __init__(self) -> None:
        self.chance = np.random.default_rng(112)
        self.roads: list[tuple[LineString, Tags]] = []
        self.others: list[tuple[LineString, Tags]] = []
        self.joints: list[Array] = []
        self.areas: list[tuple[Polygon, Tags]] = []
        self.nodes: list[tuple[Array, Tags]] = []

    def winding(self, points: Any, roughness: float, finest: float = 500) -> LineString:
        """Through these points, with bends down to so many metres."""
        points = np.array(points, float)
        while (is_long := np.hypot(*(steps := np.diff(points, axis=0)).T) > finest).any():
            aside = steps[:, ::-1] * (1, -1) * self.chance.normal(0, roughness, (len(steps), 1))
            points = np.insert(
                points, np.flatnonzero(is_long) + 1, (points[:-1] + steps / 2 + aside)[is_long], 0
            )
        return rounded(points)

    def blob(self, middle: Array, radius: float, roughness: float = 0.25, corners: int = 48) -> Polygon:
        angles, waves = (
            np.linspace(0, 2 * np.pi, corners, endpoint=False),
            np.arange(2, corners // 3)[:, None],
        )
        phases, heights = (
            self.chance.uniform(0, 7, waves.shape),
            self.chance.normal(0, roughness, waves.shape),
        )
        reach = radius * np.exp((heights / waves**1.25 * np.sin(waves * angles + phases)).sum(axis=0))
        return Polygon(middle + reach[:, None] * np.c_[np.cos(angles), np.sin(angles)])

    def write(self, path: Path, generator: str) -> None:
        ids: dict[tuple[float, ...], int] = {}

        def ids_of(points: Array) -> list[int]:
            degrees = map(tuple, (points / _METRES + _ORIGIN).round(7).tolist())
            return [ids.setdefault(point, len(ids) + 1) for point in degrees]

        tagged = {ids_of(point[None])[0]: tags for point, tags in self.nodes}
        rings = [(shapely.get_coordinates(area.exterior), tags) for area, tags in self.areas]
        ways = [(ids_of(points), tags) for points, tags in (*self._joined(), *rings)]
        (header := osmium.io.Header()).set("generator", generator)
        with osmium.SimpleWriter(path, header=header, overwrite=True) as writer:
            for location, number in ids.items():
                writer.add_node(Node(id=number, location=location, tags=tagged.get(number)))  # type: ignore[arg-type]
            for number, (nodes, tags) in enumerate(ways, 1):
                writer.add_way(Way(id=number, nodes=nodes, tags=tags))

    def _joined(self) -> list[tuple[Array, Tags]]:
        lines = np.array([line for line, _tags in (*self.roads, *self.others)])
        tree, added = shapely.STRtree(lines), defaultdict(list)
        pairs = tree.query(lines[: len(self.roads)], "intersects")
        pairs = pairs[:, pairs[0] > pairs[1]]
        points, of_pair = shapely.get_coordinates(shapely.intersection(*lines[pairs]), return_index=True)
        joints, beside = tree.query(np.asarray(shapely.points(self.joints)), "dwithin", 0.01)
        for point, line in zip(
            [*points, *points, *np.array(self.joints)[joints]],
            [*pairs[:, of_pair].ravel(), *beside],
            strict=True,
        ):
            added[line].append(point)
        joined = []
        for number, (line, tags) in enumerate((*self.roads, *self.others)):
            own, more = shapely.get_coordinates(line), np.array(added[number]).reshape(-1, 2)
            along = np.r_[
                0,
                np.cumsum(np.hypot(*np.diff(own, axis=0).T)),
                shapely.line_locate_point(line, shapely.points(more)),
            ]
            joined.append((np.r_[own, more][np.argsort(along, kind="stable")], tags))
        return joined


def rounded(points: Array) -> LineString:
    """By Chaikin's cutting of corners."""
    for _ in range(2):
        steps = np.diff(points, axis=0)
        cut = np.stack([points[:-1] + steps / 4, points[1:] - steps / 4], axis=1).reshape(-1, 2)
        points = np.r_[points[:1], cut, points[-1:]]
    return LineString(points).simplify(1)  # type: ignore[return-value]


def along(line: LineString, metres: Any, aside: float = 0) -> Array:
    """The points so far along it, and so far to its right."""
    metres = np.atleast_1d(metres).clip(1, line.length - 1)
    here, behind, ahead = (
        shapely.get_coordinates(shapely.line_interpolate_point(line, metres + step)) for step in (0, -1, 1)
    )
    return np.asarray(here + (ahead - behind)[:, ::-1] * (1, -1) * aside / 2)
