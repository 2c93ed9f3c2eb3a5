"""When the first, second and third unit reach each public road of an area, and each home."""

from collections.abc import Sequence

import numpy as np
import shapely
from scipy.spatial import KDTree
from shapely.geometry.base import BaseGeometry

from kopis.geo.maps import tiles
from kopis.geo.maps.mercator import Array, metres_in_a_unit, project, projected, spans
from kopis.geo.maps.road_tags import CLASSES
from kopis.geo.maps.routing import Router
from kopis.geo.maps.trips import BANDS, FARTHEST_OFF_ROAD, OFF_ROAD_KMH, RANKS, Arrivals, Station

_LONGEST_PIECE = 250
_LEVEL = 10


def arrivals(router: Router, stations: Sequence[Station], area: BaseGeometry, homes: Array) -> Arrivals:
    """`area` and `homes` are in longitudes and latitudes."""
    graph, network, border = router.graph, router.graph.network, projected(area)
    edges = network.edges_in(border.bounds)
    edges = edges[graph.is_public[edges] & (network.metres[edges] > 0)]
    junctions, ends = np.unique(np.c_[network.tails[edges], network.heads[edges]], return_inverse=True)
    times, units, unplaced = _first_units(router, stations, junctions)

    starts, finishes, owners, shares = _pieces(router, edges)
    seconds = graph.seconds[edges][owners]
    backward = np.where(network.roads["is_one_way"][edges][owners], np.inf, (1 - shares) * seconds)
    tails, heads = ends.reshape(-1, 2)[owners].T
    reached = _earliest(
        np.c_[times[tails] + (shares * seconds)[:, None], times[heads] + backward[:, None]],
        np.c_[units[tails], units[heads]],
    )
    middles = (starts + finishes) / 2
    shapely.prepare(border)
    inside = shapely.contains_xy(border, *middles.T)
    drawn = _drawn(starts[inside], finishes[inside], owners[inside], reached[inside])
    has_homes = graph.is_mainland[network.tails[edges]] & (
        network.roads["road_class"][edges] != CLASSES.index("motorway")
    )
    at_homes = _at_homes(project(homes), middles[has_homes[owners]], reached[has_homes[owners]])
    return Arrivals(_LEVEL, drawn, at_homes, unplaced)


def _first_units(
    router: Router, stations: Sequence[Station], junctions: Array
) -> tuple[Array, Array, list[int]]:
    """Each junction's earliest times with their stations, and the stations that have no road."""
    times, units = np.full((len(junctions), RANKS), np.inf), np.full((len(junctions), RANKS), -1)
    unplaced = []
    for number, (position, turnout) in enumerate(stations):
        if not (leaving := router.leaving(position)):
            unplaced.append(number)
            continue
        before = turnout + 3.6 * leaving.foot.gap / OFF_ROAD_KMH
        own = before + router.graph.leaving.run(leaving.seeds, max(60 * BANDS[-1] - before, 0))[0][junctions]
        better = np.flatnonzero(own < times[:, -1])
        times[better, -1], units[better, -1] = own[better], number
        order = np.argsort(times[better], axis=1)
        times[better], units[better] = (np.take_along_axis(one[better], order, 1) for one in (times, units))
    return times, units, unplaced


def _pieces(router: Router, edges: Array) -> tuple[Array, Array, Array, Array]:
    """Short ones: their two ends, their edge's place in `edges`, and how far along it their middle is."""
    starts, ends, owners = router.graph.network.segments_of(edges)
    metres = np.hypot(*(ends - starts).T) * metres_in_a_unit(starts[:, 1])
    counts = np.ceil(metres / _LONGEST_PIECE).astype(int)
    numbers, of = spans(np.zeros_like(counts), counts)
    steps, owners, metres = (ends - starts)[of] / counts[of, None], owners[of], metres[of] / counts[of]
    firsts, totals = starts[of] + steps * numbers[:, None], np.bincount(owners, metres)
    along = np.cumsum(metres) - metres / 2 - (np.cumsum(totals) - totals)[owners]
    return firsts, firsts + steps, owners, along / totals[owners]


def _earliest(times: Array, units: Array) -> Array:
    """A unit may come by either end of an edge, and counts once."""
    for one in range(RANKS):
        for other in range(RANKS, 2 * RANKS):
            same = units[:, one] == units[:, other]
            times[same, one], times[same, other] = np.minimum(times[same, one], times[same, other]), np.inf
    return np.sort(times, axis=1)[:, :RANKS]


def _drawn(starts: Array, ends: Array, owners: Array, seconds: Array) -> list[tuple[int, bytes]]:
    """A path's code has a decimal digit for each rank: its band."""
    if not len(starts):
        return []
    codes = np.searchsorted(BANDS, seconds / 60) @ 10 ** np.arange(RANKS)
    is_apart = np.abs(starts[1:] - ends[:-1]).max(axis=1) > 1
    is_first = np.r_[True, (np.diff(codes) != 0) | (np.diff(owners) != 0) | is_apart]
    firsts, lines = np.flatnonzero(is_first), np.cumsum(is_first) - 1
    points, of_line = np.insert(ends, firsts, starts[firsts], axis=0), np.insert(lines, firsts, lines[firsts])
    return list(tiles.paths(np.asarray(shapely.linestrings(points, indices=of_line)), codes[firsts], _LEVEL))


def _at_homes(homes: Array, roads: Array, seconds: Array) -> Array:
    if not len(roads):
        return np.full((len(homes), RANKS), np.inf)
    gaps, nearest = KDTree(roads).query(homes)
    metres = gaps * metres_in_a_unit(homes[:, 1])
    off_road = np.where(
        metres > FARTHEST_OFF_ROAD, np.inf, 3.6 * (metres - _LONGEST_PIECE / 2).clip(0) / OFF_ROAD_KMH
    )
    return np.asarray(seconds[nearest] + off_road[:, None])
