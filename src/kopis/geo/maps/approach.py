"""The way between a place and the public roads: to the nearest edge, and on along tracks or a dead end."""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely
from shapely.ops import substring

from kopis.geo.maps.graph import MOST_SEEDS, Graph
from kopis.geo.maps.mercator import Array, Position, metres_in_a_unit, point_of
from kopis.geo.maps.road_tags import CLASSES
from kopis.geo.maps.trips import FARTHEST_OFF_ROAD, OFF_ROAD_KMH

_RADII = (60, 300, FARTHEST_OFF_ROAD)
_MOST_TRIES = 30
_AT_A_JUNCTION = 1.5
_PASSING_A_BLOCK = 180
# A place that is farther from a motorway is not on it. It is reached that way only for want of another road.
_ON_A_MOTORWAY, _BEHIND_A_FENCE, _ABOVE_A_TUNNEL = 25, 500, 40
_BETWEEN_CARRIAGEWAYS = 60
_DIVIDED = [CLASSES.index(name) for name in ("motorway", "trunk")]


class Foot(NamedTuple):
    """The nearest point of an edge. `share` is how far along the edge it is, and `gap` is in metres."""

    edge: int
    share: float
    gap: float
    heading: Array


class Step(NamedTuple):
    """From the foot to a junction, or back. `arc` joins it with `before`: -1 on the foot's own edge."""

    seconds: float
    metres: float
    arc: int
    before: int


@dataclass(frozen=True, slots=True)
class Approach:
    foot: Foot
    steps: dict[int, Step]
    is_through_closure: bool = False

    @property
    def seeds(self) -> dict[int, float]:
        return {junction: step.seconds for junction, step in self.steps.items()}


def approach_of(graph: Graph, place: Position, *, is_arriving: bool) -> Approach | None:
    tries = 0
    for foot in _feet(graph, point_of(place)):
        if approach := _approach(graph, foot, is_arriving=is_arriving):
            return approach
        if (tries := tries + 1) == _MOST_TRIES:
            break
    return None


def _approach(graph: Graph, foot: Foot, *, is_arriving: bool) -> Approach | None:
    """A road is closed behind a crash, and an area around a fire. With no other way, engines go through."""
    for is_through in (False, True) if graph.blocks else (False,):
        steps = _steps(graph, foot, is_arriving=is_arriving, is_through=is_through)
        if graph.is_mainland[list(steps)].any():
            return Approach(foot, steps, is_through)
    return None


def opposite_of(graph: Graph, place: Position, own: Foot) -> Approach | None:
    """The carriageways of a motorway are metres apart, and by road many minutes."""
    roads = graph.network.roads

    def is_divided(foot: Foot) -> bool:
        return bool(roads["is_one_way"][foot.edge] and roads["road_class"][foot.edge] in _DIVIDED)

    for foot in _nearest(graph, point_of(place), own.gap + _BETWEEN_CARRIAGEWAYS) if is_divided(own) else ():
        if is_divided(foot) and foot.heading @ own.heading < 0:
            return _approach(graph, foot, is_arriving=True)
    return None


def is_passable(graph: Graph, foot: Foot, to_share: float) -> bool:
    """Between a foot and another point of its edge, whichever way."""
    return not _delay(graph, foot.edge, foot.share, to_share)


def _delay(graph: Graph, edge: int, start: float = 0, end: float = 1) -> float:
    """The seconds that closures add between two shares of an edge."""
    if graph.is_open[edge]:
        return 0
    line, seconds = shapely.LineString(graph.network.shape_of(edge)), 0.0
    piece, first = substring(line, start, end, normalized=True), line.interpolate(start, normalized=True)
    for block in (block for block in graph.blocks if edge in block.edges and block.shape.intersects(piece)):
        if not block.is_point:
            metres = block.shape.intersection(piece).length * metres_in_a_unit(first.y)
            seconds += 1 + 3.6 * metres / OFF_ROAD_KMH
        elif not (0 < start < 1 and block.shape.contains(first)):
            seconds += _PASSING_A_BLOCK
    return seconds


def _feet(graph: Graph, point: Array) -> Iterator[Foot]:
    """The likeliest first."""
    roads, reached = graph.network.roads, -1

    def handicapped(foot: Foot) -> float:
        road = roads[foot.edge]
        is_fenced = road["road_class"] == CLASSES.index("motorway") and foot.gap > _ON_A_MOTORWAY
        return foot.gap + _BEHIND_A_FENCE * bool(is_fenced) + _ABOVE_A_TUNNEL * bool(road["is_tunnel"])

    for radius in _RADII:
        feet = [(handicapped(foot), foot) for foot in _nearest(graph, point, radius)]
        yield from (foot for gap, foot in sorted(feet, key=lambda pair: pair[0]) if reached < gap <= radius)
        reached = radius


def _nearest(graph: Graph, point: Array, metres: float) -> list[Foot]:
    unit = metres_in_a_unit(point[1])
    edges = graph.network.edges_in([*(point - metres / unit), *(point + metres / unit)])
    edges = edges[graph.is_allowed[edges] & (graph.network.metres[edges] > 0)]
    starts, ends, owners = graph.network.segments_of(edges)
    headings = ends - starts
    lengths = np.hypot(*headings.T)
    shares = (((point - starts) * headings).sum(axis=1) / np.maximum(lengths, 1) ** 2).clip(0, 1)
    gaps = np.hypot(*(starts + shares[:, None] * headings - point).T) * unit
    near = np.flatnonzero(gaps <= metres)
    near = near[np.argsort(gaps[near], kind="stable")]
    near = near[np.sort(np.unique(owners[near], return_index=True)[1])]
    along = np.r_[0, np.cumsum(lengths)]
    first, last = (along[np.searchsorted(owners, owners[near], side)] for side in ("left", "right"))
    of_edge = (along[near] + shares[near] * lengths[near] - first) / (last - first)
    return list(
        map(Foot, edges[owners[near]].tolist(), of_edge.tolist(), gaps[near].tolist(), headings[near])
    )


def _steps(graph: Graph, foot: Foot, *, is_arriving: bool, is_through: bool) -> dict[int, Step]:
    """They end where they meet the public roads, so a track is never a short cut."""
    network, edge = graph.network, foot.edge
    arcs = (graph.arriving if is_arriving else graph.leaving).arcs
    waiting = []
    for end, junction in enumerate((network.tails.item(edge), network.heads.item(edge))):
        share, is_backward = abs(end - foot.share), bool(end) == is_arriving
        metres = share * network.metres.item(edge)
        is_lawful = not (is_backward and network.roads["is_one_way"][edge]) or metres < _AT_A_JUNCTION
        delay = _delay(graph, edge, foot.share, end)
        if is_lawful and (is_through or not delay):
            seconds = share * graph.seconds.item(edge) + delay
            waiting.append((Step(seconds, metres, 2 * edge + is_backward, -1), junction))
    waiting.sort()
    is_usable = graph.is_allowed if is_through else graph.is_open
    steps: dict[int, Step] = {}
    while waiting and len(steps) < MOST_SEEDS:
        step, junction = heapq.heappop(waiting)
        if steps.setdefault(junction, step) is not step or graph.is_mainland[junction]:
            continue
        for at in range(arcs.starts.item(junction), arcs.starts.item(junction + 1)):
            if is_usable[edge := (arc := arcs.arcs.item(at)) >> 1]:
                seconds, metres = graph.seconds.item(edge) + _delay(graph, edge), network.metres.item(edge)
                further = Step(step.seconds + seconds, step.metres + metres, arc, junction)
                heapq.heappush(waiting, (further, arcs.others.item(at)))
    return steps
