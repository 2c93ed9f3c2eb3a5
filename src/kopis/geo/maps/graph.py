"""The network as one class of vehicle finds it just now: the time of each edge, and which are open."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra
from shapely.geometry.base import BaseGeometry

from kopis.geo.maps.mercator import Array, metres_in_a_unit, projected
from kopis.geo.maps.network import Network
from kopis.geo.maps.road_tags import Access
from kopis.geo.maps.trips import Conditions

MOST_SEEDS = 1024
# A smaller piece of the public roads is an island, such as a street behind a track.
_SMALLEST_MAINLAND = 200
_CLICK_METRES, _BLOCK_METRES, _OPENING_METRES = 50, 15, 100


class Arcs:
    """An arc is an edge in one direction: twice its number, plus one against its way.

    They are listed by the junction where they start, or for arriving by that where they end. One more
    junction stands for the place from which a search begins.
    """

    def __init__(self, network: Network, *, is_arriving: bool) -> None:
        ends = np.c_[network.tails, network.heads]
        arcs = np.flatnonzero(np.c_[np.ones(len(ends), bool), ~network.roads["is_one_way"]]).astype(np.int32)
        own, others = ends.ravel()[arcs ^ is_arriving], ends.ravel()[arcs ^ (not is_arriving)]
        order, self.place = np.argsort(own, kind="stable"), network.junctions
        self.is_arriving, self.arcs = is_arriving, arcs[order]
        self.others = np.r_[others[order], np.full(MOST_SEEDS, self.place)].astype(np.int32)
        counts = np.r_[0, np.bincount(own, minlength=self.place), MOST_SEEDS]
        self.starts = np.cumsum(counts).astype(np.int32)


class Search:
    """Over the public roads. It is not for two threads."""

    def __init__(self, arcs: Arcs, seconds: Array) -> None:
        self.arcs = arcs
        weights = np.r_[seconds[arcs.arcs >> 1], np.full(MOST_SEEDS, np.inf)]
        # Made from its three arrays, a matrix keeps parallel edges apart.
        self.matrix = csr_array((weights, arcs.others, arcs.starts), shape=(arcs.place + 1,) * 2)

    def run(self, seeds: dict[int, float], most_seconds: float) -> tuple[Array, Array]:
        """Each junction's time, and its neighbour towards the seeds."""
        unused = MOST_SEEDS - len(seeds)
        self.matrix.indices[-MOST_SEEDS:] = [*seeds, *[self.arcs.place] * unused]
        self.matrix.data[-MOST_SEEDS:] = [*seeds.values(), *[np.inf] * unused]
        times, before = dijkstra(self.matrix, True, [self.arcs.place], True, limit=most_seconds)
        return times[0], before[0]

    def arcs_between(self, junctions: Array, others: Array) -> Array:
        """The fastest of each pair."""
        firsts, ends = self.arcs.starts[junctions], self.arcs.starts[junctions + 1]
        tried = np.minimum(firsts[:, None] + np.arange((ends - firsts).max(initial=1)), ends[:, None] - 1)
        seconds = np.where(self.matrix.indices[tried] == others[:, None], self.matrix.data[tried], np.inf)
        return np.asarray(self.arcs.arcs[tried[np.arange(len(tried)), seconds.argmin(axis=1)]])


@dataclass(frozen=True, slots=True)
class Block:
    """Where a closure cuts some edges. A point may be the incident itself, which engines drive up to."""

    shape: BaseGeometry
    edges: Array
    is_point: bool


class Graph:
    def __init__(self, network: Network, leaving: Arcs, arriving: Arcs, conditions: Conditions) -> None:
        self.network, self._leaving, self._arriving = network, leaving, arriving
        roads = network.roads
        access = roads["access"].copy()
        for shape in conditions.opened:
            access[opened_by(network, shapely.from_wkb(shape))] = Access.PUBLIC
        kmh = np.minimum(
            np.array(conditions.kmh)[roads["road_class"]], roads["most_kmh"] + conditions.over_limit
        )
        self.seconds = np.maximum(3.6 * network.metres / kmh, 0.001)
        fits = (roads["most_tonnes"] >= np.float32(conditions.tonnes)) & (
            roads["most_height"] >= np.float32(conditions.height)
        )
        self.is_allowed = fits & (access != Access.SHUT)
        self.blocks = [block_of(network, shapely.from_wkb(shape)) for shape in conditions.closed]
        self.is_open = self.is_allowed.copy()
        for block in self.blocks:
            self.is_open[block.edges] = False
        self.is_public = self.is_open & (access == Access.PUBLIC)
        self.is_mainland = self._mainland()

    @cached_property
    def leaving(self) -> Search:
        return Search(self._leaving, np.where(self.is_public, self.seconds, np.inf))

    @cached_property
    def arriving(self) -> Search:
        return Search(self._arriving, np.where(self.is_public, self.seconds, np.inf))

    def _mainland(self) -> Array:
        """The junctions that public roads join, both ways, with many others."""
        arcs = self._leaving
        is_public = np.r_[self.is_public[arcs.arcs >> 1], np.zeros(MOST_SEEDS, bool)]
        starts = np.r_[0, np.cumsum(is_public, dtype=np.int32)][arcs.starts]
        matrix = csr_array((np.ones(starts[-1]), arcs.others[is_public], starts), shape=(arcs.place + 1,) * 2)
        matrix.sum_duplicates()  # scipy's search for components never ends otherwise
        parts = connected_components(matrix, connection="strong")[1]
        sizes, has_road = np.bincount(parts), np.zeros(len(parts), bool)
        has_road[self.network.tails[self.is_public]] = has_road[self.network.heads[self.is_public]] = True
        return np.asarray(has_road & (sizes[parts] >= min(_SMALLEST_MAINLAND, sizes.max() / 2)))


def block_of(network: Network, closed: BaseGeometry) -> Block:
    """A point closes the nearest edge, and so one carriageway of two."""
    shape = projected(closed)
    if not isinstance(shape, shapely.Point):
        return Block(shape, _edges_under(network, shape), is_point=False)
    unit = metres_in_a_unit(shape.y)
    if not len(edges := _edges_under(network, shape.buffer(_CLICK_METRES / unit))):
        return Block(shape, edges, is_point=True)
    nearest = shapely.distance(shape, lines := network.lines_of(edges)).argmin()
    on_road = lines[nearest].interpolate(lines[nearest].project(shape))
    return Block(on_road.buffer(_BLOCK_METRES / unit), edges[[nearest]], is_point=True)


def opened_by(network: Network, opened: BaseGeometry) -> Array:
    """A point opens what is near it, since a service ramp has several ways and gates."""
    shape = projected(opened)
    if isinstance(shape, shapely.Point):
        shape = shape.buffer(_OPENING_METRES / metres_in_a_unit(shape.y))
    edges = _edges_under(network, shape)
    return np.asarray(edges[network.roads["access"][edges] != Access.PUBLIC])


def _edges_under(network: Network, shape: BaseGeometry) -> Array:
    if not len(edges := network.edges_in(shape.bounds)):
        return edges
    shapely.prepare(shape)
    is_gate = network.metres[edges] == 0
    is_under = shapely.intersects(shape, network.lines_of(edges))
    is_under[is_gate] = shapely.intersects_xy(shape, network.points[network.starts[edges[is_gate]]])
    return np.asarray(edges[is_under])
