"""Sites for new sirens that close a study's gaps, and as few as a search can find."""

import math
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from kopis.errors import KopisError
from kopis.geo.acoustics import Sound
from kopis.geo.coverage._study import Study
from kopis.geo.distance import metres_in_a_degree
from kopis.geo.residents import Floats
from kopis.words import Words

MOST_SITES = 60
_STEPS_A_REACH = 12
_ROUNDS, _TRIES = 25, 4

_TOO_MANY = Words(
    "more than {most} new sirens are needed: choose a smaller area, or only its built-up land",
    "je třeba více než {most} nových sirén: zvolte menší oblast nebo jen zastavěné území",
)
_TOO_QUIET = Words("such a siren is nowhere loud enough", "taková siréna není nikde dost hlasitá")


def propose(study: Study, sound: Sound = Sound()) -> list[tuple[float, float]]:  # noqa: B008 (it is frozen)
    """Latitudes and longitudes. It covers the gaps greedily, and then keeps trying with one fewer."""
    rows, columns = np.nonzero(study.gap)
    if not len(rows):
        return []
    # The metre to spare is for the flat frame that is used here.
    if (reach := sound.reach_m(study.surroundings) * 0.997 - 1) < study.grid.cell_m:
        raise KopisError(_TOO_QUIET)
    if study.grid.km2(study.gap) > MOST_SITES * math.pi * (reach / 1000) ** 2:
        raise KopisError(_TOO_MANY.fill(most=MOST_SITES))
    latitudes, longitudes = study.grid.latitudes[rows], study.grid.longitudes[columns]
    middle = longitudes.mean()
    wide, high = metres_in_a_degree(latitudes)[0], metres_in_a_degree(latitudes.mean())[1]
    cells = np.column_stack([(longitudes - middle) * wide, latitudes * high])
    sites = _cover(cells, reach)
    if len(sites) > MOST_SITES:
        raise KopisError(_TOO_MANY.fill(most=MOST_SITES))
    return sorted((float(y / high), float(middle + x / metres_in_a_degree(y / high)[0])) for x, y in sites)


def _cover(cells: Floats, reach: float) -> Floats:
    points = _thinned(cells, reach / _STEPS_A_REACH)
    sites, chance = _greedy(points, reach), np.random.default_rng(0)
    while (best := _settled(points, cells, sites, reach)) is None:
        sites = np.vstack([sites, cells[_nearest(cells, sites)[1].argmax()]])
        if len(sites) > 2 * MOST_SITES:
            return sites
    while len(best) > 1:
        loads = np.bincount(_nearest(points, best)[0], minlength=len(best))
        starts = [np.delete(best, idle, axis=0) for idle in np.argsort(loads)[:_TRIES]]
        if len(best) <= 12:  # a fresh start often finds a better pattern, and costs little here
            starts += [
                points[chance.choice(len(points), len(best) - 1, replace=False)] for _ in range(2 * _TRIES)
            ]
        fewer = next(
            (found for s in starts if (found := _settled(points, cells, s, reach)) is not None), None
        )
        if fewer is None:
            break
        best = fewer
    return best


def _thinned(cells: Floats, step: float) -> Floats:
    """One cell from each square of this size."""
    squares = ((cells - cells.min(axis=0)) // step).astype(np.int64)
    return cells[np.unique(squares[:, 0] << 32 | squares[:, 1], return_index=True)[1]]


def _greedy(points: Floats, reach: float) -> Floats:
    """From one side to the other, so that no slivers are left behind."""
    sites: list[Floats] = []
    angles = np.linspace(0, 2 * np.pi, 24, endpoint=False)
    offsets = np.vstack(
        [share * reach * np.column_stack([np.cos(angles), np.sin(angles)]) for share in (0.5, 0.9)]
    )
    while len(points):
        if len(sites) == 2 * MOST_SITES:
            raise KopisError(_TOO_MANY.fill(most=MOST_SITES))
        near, candidates = points[np.hypot(*(points - points[0]).T) < 2 * reach], points[0] + offsets
        sites.append(candidates[(_distances(near, candidates) < 0.95 * reach).sum(axis=0).argmax()])
        points = points[np.hypot(*(points - sites[-1]).T) >= 0.95 * reach]
    return np.array(sites)


def _settled(points: Floats, cells: Floats, sites: Floats, reach: float) -> Floats | None:
    """The sites moved until they cover every cell, if they can: first on the sample, which is quicker."""
    roughly = _centred(points, sites, reach)
    return None if roughly is None else _centred(cells, roughly, reach)


def _centred(points: Floats, sites: Floats, reach: float) -> Floats | None:
    """Each site goes to the middle of the smallest circle around the points nearest to it."""
    before = np.inf
    for _round in range(_ROUNDS):
        owners = _nearest(points, sites)[0]
        order = np.argsort(owners, kind="stable")
        numbers = np.unique(owners[order], return_inverse=True)[1]
        twice = np.repeat(
            points[order], 2, axis=0
        )  # a line is far quicker to make than points, and needs two
        hulls: Any = shapely.convex_hull(shapely.linestrings(twice, indices=np.repeat(numbers, 2)))
        circles: Any = shapely.minimum_bounding_circle(hulls)
        sites = shapely.get_coordinates(shapely.centroid(np.where(shapely.is_empty(circles), hulls, circles)))
        radii = shapely.minimum_bounding_radius(hulls)
        if radii.max() <= reach:
            return sites
        if (excess := float((radii**4).sum())) > 0.999 * before:
            break
        before = excess
    return None


def _distances(points: Floats, sites: Floats) -> Floats:
    return np.hypot(points[:, :1] - sites[:, 0], points[:, 1:] - sites[:, 1])


def _nearest(points: Floats, sites: Floats) -> tuple[NDArray[np.intp], Floats]:
    """For each point its nearest site, and the square of the distance."""
    owners, least = np.zeros(len(points), np.intp), np.full(len(points), np.inf)
    x, y = points.T.copy()
    for number, (east, north) in enumerate(sites):
        squares = (x - east) ** 2 + (y - north) ** 2
        owners[squares < least] = number
        np.minimum(least, squares, out=least)
    return owners, least
