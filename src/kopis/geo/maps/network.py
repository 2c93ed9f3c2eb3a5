"""The roads as a graph of arrays. An edge runs from one junction to the next."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from kopis.geo.maps.mercator import Array, metres_in_a_unit, spans, squares_under
from kopis.geo.maps.road_tags import Gate, Road

ROAD = np.dtype(list(zip(Road._fields, ("u1", "u1", "?", "?", "<f4", "<f4", "<f4"), strict=True)))
_CELL, _NEIGHBOURHOOD = 2**14, 2**17  # about 400 m and 3 km


@dataclass(frozen=True, eq=False)
class Network:
    """Edge `e` has the points from `starts[e]` to `starts[e + 1]`. A one-way road runs from tail to head."""

    points: Array
    starts: Array
    tails: Array
    heads: Array
    metres: Array
    roads: Array
    cells: Array
    """The keys of a grid's squares, in order; `cell_edges` has an edge for each."""
    cell_edges: Array

    @property
    def junctions(self) -> int:
        return int(max(self.tails.max(), self.heads.max())) + 1

    def edges_in(self, bounds: Sequence[float]) -> Array:
        """And some beside them."""
        west, north, east, south = (min(max(int(edge) // _CELL, 0), 2**16 - 2) for edge in bounds)
        columns = np.arange(west, east + 1, dtype=np.uint32) << 16
        starts, ends = (np.searchsorted(self.cells, columns + line) for line in (north, south + 1))
        return np.unique(self.cell_edges[spans(starts, ends)[0]])

    def shape_of(self, edge: int) -> Array:
        return self.points[self.starts[edge] : self.starts[edge + 1]]

    def lines_of(self, edges: Array) -> Array:
        points, owners = spans(self.starts[edges], self.starts[edges + 1])
        return np.asarray(shapely.linestrings(self.points[points], indices=owners))

    def segments_of(self, edges: Array) -> tuple[Array, Array, Array]:
        """The two ends of each, and its edge's place in `edges`."""
        firsts, owners = spans(self.starts[edges], self.starts[edges + 1] - 1)
        return self.points[firsts].astype(float), self.points[firsts + 1].astype(float), owners


def network_of(
    points: Array, counts: Array, roads: Array, gates: Mapping[int, Gate]
) -> tuple[Network, Array]:
    """From the ways' points, how many each has, and their tags. Also gives the way of each edge.

    Ways meet where they have a point in common. `gates` are by `key_of` their point.
    """
    keys, ways = key_of(points), np.repeat(np.arange(len(counts), dtype=np.int32), counts)
    # A gate becomes two edges of no length, so that the road is open up to it from both sides.
    is_gate = np.isin(keys, np.fromiter(gates, np.int64))
    copies = np.repeat(np.arange(len(keys)), 1 + 2 * is_gate)
    points, keys, ways, is_gate = points[copies], keys[copies], ways[copies], is_gate[copies]
    beside = np.flatnonzero(is_gate).reshape(-1, 3)[:, ::2].ravel()
    keys[beside] = -1 - np.arange(len(beside))

    ordered = np.sort(keys)
    is_end = np.diff(ways, prepend=-1).astype(bool) | np.diff(ways, append=-1).astype(bool)
    junction_keys = np.unique(np.r_[ordered[1:][ordered[1:] == ordered[:-1]], keys[is_end | is_gate]])
    nearest = np.searchsorted(junction_keys, keys).clip(max=len(junction_keys) - 1)
    cuts = np.flatnonzero(junction_keys[nearest] == keys)
    # A search is a third faster if neighbours have near numbers.
    districts = np.zeros(len(junction_keys), np.int64)
    districts[nearest[cuts]] = key_of(points[cuts] // _NEIGHBOURHOOD)
    numbers = np.argsort(np.argsort(districts, kind="stable"))
    is_edge = ways[cuts[:-1]] == ways[cuts[1:]]
    firsts, lasts = cuts[:-1][is_edge], cuts[1:][is_edge]

    lengths = np.hypot(*np.diff(points, axis=0).T) * metres_in_a_unit(points[1:, 1])
    along = np.r_[0, np.cumsum(lengths * (ways[1:] == ways[:-1]))]
    roads, gate_keys = roads[ways[firsts]], np.maximum(keys[firsts], keys[lasts])
    for edge in np.flatnonzero(is_gate[firsts] & is_gate[lasts] & (gate_keys >= 0)).tolist():
        gate = gates[int(gate_keys[edge])]
        roads["access"][edge] = max(gate.access, roads["access"][edge])
        roads["most_height"][edge] = gate.most_height

    points, starts = points[spans(firsts, lasts + 1)[0]], np.r_[0, np.cumsum(lasts - firsts + 1)]
    bounds = np.hstack([extreme.reduceat(points, starts[:-1]) for extreme in (np.minimum, np.maximum)])
    edges, columns, lines = squares_under(bounds, _CELL)
    order = np.argsort(cells := (columns << 16 | lines).astype(np.uint32), kind="stable")
    tails, heads = (numbers[nearest[ends]].astype(np.int32) for ends in (firsts, lasts))
    metres = (along[lasts] - along[firsts]).astype(np.float32)
    network = Network(
        points, starts, tails, heads, metres, roads, cells[order], edges[order].astype(np.int32)
    )
    return network, ways[firsts]


def key_of(points: Array) -> Array:
    return np.asarray(points[:, 0].astype(np.int64) << 32 | points[:, 1])
