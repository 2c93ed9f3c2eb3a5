"""Where a road's kilometre is, from the posts that are known, and which way each carriageway leads."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely

from kopis.geo.maps.mercator import Array, metres_in_a_unit

_WIDEST_GAP_KM, _WIDEST_GAP_BY_AIR_KM, _BEYOND_THE_LAST_KM = 30, 3, 1
_ROADSIDE, _BETWEEN_CARRIAGEWAYS, _OFF_THE_CHORD = 80, 150, 3000
_COURSE, _BESIDE_THE_ROAD = 20_000, 10_000


class Line(NamedTuple):
    shape: shapely.LineString
    is_one_way: bool


@dataclass(frozen=True, slots=True)
class Side:
    """A point of a road. With a `line`, it is on one of two carriageways."""

    point: Array
    line: shapely.LineString | None = None

    def course(self, metres: float = _COURSE) -> Array:
        """Where the carriageway leads, seen from afar."""
        assert self.line
        here, far = self.line.project(shapely.Point(self.point)), metres / metres_in_a_unit(self.point[1])
        behind, ahead = shapely.get_coordinates(
            shapely.line_interpolate_point(self.line, [max(here - far, 0), here + far])
        )
        return np.asarray((ahead - behind) / max(float(np.hypot(*(ahead - behind))), 1))

    def leads_to(self, town: Array) -> bool:
        if not self.line:
            return True
        here, there = (self.line.project(shapely.Point(one)) for one in (self.point, town))
        is_beside = self.line.distance(shapely.Point(town)) * metres_in_a_unit(town[1]) < _BESIDE_THE_ROAD
        return bool(there > here if is_beside and there != here else self.course() @ (town - self.point) > 0)


def point_at(
    km: float, posts: Iterable[tuple[float, Array]], lines: Sequence[Line]
) -> tuple[Array, bool] | None:
    """And whether it is estimated. Each carriageway may have a post of its own."""
    alike = defaultdict(list)
    for number, point in posts:
        alike[number].append(point)
    if km in alike:
        return _middle(alike[km]), False
    if (
        len(known := sorted(alike)) < 2
        or not known[0] - _BEYOND_THE_LAST_KM <= km <= known[-1] + _BEYOND_THE_LAST_KM
    ):
        return None
    after = min(max(bisect_left(known, km), 1), len(known) - 1)
    low, high = known[after - 1 : after + 1]
    if high - low > (_WIDEST_GAP_KM if lines else _WIDEST_GAP_BY_AIR_KM):
        return None
    share, ends = (km - low) / (high - low), np.array([_middle(alike[low]), _middle(alike[high])])
    unit = metres_in_a_unit(ends[0, 1])
    for shape, _ in lines:
        if shapely.distance(shape, shapely.points(ends)).max() * unit < _ROADSIDE:
            start, end = (shape.project(shapely.Point(one)) for one in ends)
            return shapely.get_coordinates(shape.interpolate(max(start + share * (end - start), 0)))[0], True
    return ends[0] + share * (ends[1] - ends[0]), True


def kilometre_at(point: Array, posts: Iterable[tuple[float, Array]]) -> float | None:
    """From the nearest post towards, or away from, the nearest of another number."""
    near = sorted(posts, key=lambda post: float(np.hypot(*(post[1] - point))))
    if not near or not (second := next((post for post in near if post[0] != near[0][0]), None)):
        return None
    (low, start), (high, end) = near[0], second
    if np.hypot(*(start - point)) * metres_in_a_unit(point[1]) > 1000 * _WIDEST_GAP_BY_AIR_KM:
        return None
    along = end - start
    return low + (high - low) * float((point - start) @ along / max(along @ along, 1))


def sides_at(point: Array, lines: Sequence[Line]) -> list[Side]:
    """The nearest first. Without a line, it is the point itself."""
    here, unit = shapely.Point(point), metres_in_a_unit(point[1])
    near = sorted((line.shape.distance(here) * unit, at) for at, line in enumerate(lines))
    sides: list[Side] = []
    for metres, at in near:
        if metres > min(near[0][0] + _BETWEEN_CARRIAGEWAYS, _OFF_THE_CHORD):
            break
        shape, is_one_way = lines[at]
        side = Side(
            shapely.get_coordinates(shape.interpolate(shape.project(here)))[0], shape if is_one_way else None
        )
        if not sides:
            sides.append(side)
        elif sides[0].line and side.line and side.course(_ROADSIDE) @ sides[0].course(_ROADSIDE) < 0:
            return [sides[0], side]
    return sides or [Side(point)]


def _middle(points: list[Array]) -> Array:
    """Of the first and those across the road from it."""
    gaps = np.hypot(*(np.array(points) - points[0]).T) * metres_in_a_unit(points[0][1])
    return np.asarray(np.mean(points, axis=0, where=(gaps < 2 * _BETWEEN_CARRIAGEWAYS)[:, None]))
