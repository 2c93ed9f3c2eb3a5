"""Trips from many places to one, by a single search from their end over the reversed roads."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import shapely
from shapely.ops import substring

from kopis.geo.distance import kilometres
from kopis.geo.maps.approach import Approach, Step, approach_of, is_passable, opposite_of
from kopis.geo.maps.graph import Graph
from kopis.geo.maps.mercator import Array, Position, metres_in_a_unit, unproject
from kopis.geo.maps.trips import OFF_ROAD_KMH, NoRoad, Trip, by_air

# A search goes first as far as the farthest start is likely to be, and wider only if that is not enough.
_SPARE_SECONDS, _SECONDS_A_KM = 420, 90
_STRAYING_METRES = 2
_ALONG_ONE_EDGE = -1


class _Way(NamedTuple):
    """`junction` is where the start's approach joins the search."""

    seconds: float
    junction: int


class Router:
    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.leaving = lru_cache(10_000)(lambda place: approach_of(graph, place, is_arriving=False))

    def trips(self, starts: Sequence[Position], end: Position, *, with_lines: bool = False) -> list[Trip]:
        if not starts or not (arrival := approach_of(self.graph, end, is_arriving=True)):
            return [by_air(start, end, NoRoad.AT_END) for start in starts]
        leavings = [self.leaving(start) for start in starts]
        distances = kilometres(*end, *np.array(starts).T)
        likely = _SPARE_SECONDS + _SECONDS_A_KM * max(distances[[bool(one) for one in leavings]], default=0)
        opposite = opposite_of(self.graph, end, arrival.foot)
        others = self._search(leavings, opposite, likely)[0] if opposite else [None] * len(starts)
        ways, onward = self._search(leavings, arrival, likely)
        paths = self._paths(ways, onward)
        trips = []
        for start, leaving, way, other, path in zip(starts, leavings, ways, others, paths, strict=True):
            if not (leaving and way):
                trips.append(by_air(start, end, NoRoad.BETWEEN if leaving else NoRoad.AT_START))
                continue
            off_road = leaving.foot.gap + arrival.foot.gap
            slowly = 3.6 * off_road / OFF_ROAD_KMH
            metres = off_road + self._metres(leaving, way, *path, arrival)
            line = (start, *self._line(leaving, way, *path, arrival), end) if with_lines else ()
            is_through, across = (
                leaving.is_through_closure or arrival.is_through_closure,
                other and other.seconds + slowly,
            )
            trips.append(Trip(way.seconds + slowly, metres, None, arrival.foot.gap, across, line, is_through))
        return trips

    def _search(
        self, leavings: Sequence[Approach | None], arrival: Approach, likely: float
    ) -> tuple[list[_Way | None], Array]:
        for most in (likely, 1.4 * likely, 3 * likely, math.inf):
            times, onward = self.graph.arriving.run(arrival.seeds, most)
            ways = [self._fastest(leaving, arrival, times) if leaving else None for leaving in leavings]
            pairs = zip(ways, leavings, strict=True)
            if all(way and way.seconds <= most + self._unseen(one, times) for way, one in pairs if one):
                break
        return ways, onward

    def _unseen(self, leaving: Approach, times: Array) -> float:
        """The least time to a junction that the search has not reached."""
        beyond = (at for at in leaving.steps if self.graph.is_mainland[at] and times[at] == math.inf)
        return min((leaving.steps[at].seconds for at in beyond), default=math.inf)

    def _fastest(self, leaving: Approach, arrival: Approach, times: Array) -> _Way | None:
        ways = [(step.seconds + times.item(junction), junction) for junction, step in leaving.steps.items()]
        (edge, start, *_), end = leaving.foot, arrival.foot
        if edge == end.edge and is_passable(self.graph, end, start):
            is_lawful = start <= end.share or not self.graph.network.roads["is_one_way"][edge]
            ways += [(abs(end.share - start) * self.graph.seconds.item(edge), _ALONG_ONE_EDGE)] * is_lawful
        return _Way(*min(ways)) if min(ways)[0] < math.inf else None

    def _paths(self, ways: Sequence[_Way | None], onward: Array) -> list[tuple[Array, int]]:
        """The arcs over the public roads, and the junction at which the end's approach takes over."""
        search, next_of = self.graph.arriving, onward.item
        junctions, edges, lasts = [], [0], []
        for way in ways:
            at = way.junction if way else _ALONG_ONE_EDGE
            while at != _ALONG_ONE_EDGE and (ahead := next_of(at)) != search.arcs.place:
                junctions.append(at)
                at = ahead
            edges.append(len(junctions))
            lasts.append(at)
        passed = np.array(junctions, int)
        arcs = search.arcs_between(onward[passed], passed)
        return [(arcs[edges[at] : edges[at + 1]], last) for at, last in enumerate(lasts)]

    def _metres(self, leaving: Approach, way: _Way, arcs: Array, last: int, arrival: Approach) -> float:
        metres = self.graph.network.metres
        if way.junction == _ALONG_ONE_EDGE:
            return abs(arrival.foot.share - leaving.foot.share) * float(metres[leaving.foot.edge])
        return (
            leaving.steps[way.junction].metres + float(metres[arcs >> 1].sum()) + arrival.steps[last].metres
        )

    def _line(
        self, leaving: Approach, way: _Way, arcs: Array, last: int, arrival: Approach
    ) -> list[Position]:
        start, end = leaving.foot, arrival.foot
        if way.junction == _ALONG_ONE_EDGE:
            pieces = [self._piece(start.edge, start.share, end.share)]
        else:
            first, *out = reversed(_arcs_to_foot(leaving.steps, way.junction))
            *into, final = _arcs_to_foot(arrival.steps, last)
            shape_of = self.graph.network.shape_of
            pieces = [
                self._piece(start.edge, start.share, 1 - first % 2),
                *(shape_of(arc >> 1)[:: -1 if arc % 2 else 1] for arc in (*out, *arcs.tolist(), *into)),
                self._piece(end.edge, final % 2, end.share),
            ]
        points = np.concatenate([*pieces, pieces[-1][-1:]])
        return positions_along(shapely.LineString(points))

    def _piece(self, edge: int, start: float, end: float) -> Array:
        line = shapely.LineString(self.graph.network.shape_of(edge))
        return shapely.get_coordinates(substring(line, start, end, normalized=True))


def positions_along(line: shapely.LineString) -> list[Position]:
    plain = line.simplify(_STRAYING_METRES / metres_in_a_unit(line.bounds[1]), preserve_topology=False)
    return [(north, east) for east, north in unproject(shapely.get_coordinates(plain)).round(5).tolist()]


def _arcs_to_foot(steps: dict[int, Step], junction: int) -> list[int]:
    arcs = []
    while junction >= 0:
        arcs.append(steps[junction].arc)
        junction = steps[junction].before
    return arcs
