"""Where people live: at their addresses where those are known, else spread around their town's centre."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cache
from typing import Self

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from kopis.geo.distance import kilometres, metres_in_a_degree
from kopis.geo.gazetteer import settlements

__all__ = ["Cells", "PeopleGrid", "Source", "Town", "known_towns"]

Floats = NDArray[np.float64]
Cells = tuple[NDArray[np.int32], NDArray[np.float32]]

_SQUARE_METRES_A_POINT = 5000
_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))
_CITY = 50_000
# The grid's cells are about 50 m each way, and start south-west of the country.
_WEST, _SOUTH, _WIDE, _HIGH, _COLUMNS = 11.0, 48.0, 0.0007, 0.00045, 2**14


class Source(StrEnum):
    """Where a town's number of people is from, the best first."""

    IMPORTED = "imported"
    GAZETTEER = "gazetteer"
    ADDRESSES = "addresses"  # guessed from their number
    UNKNOWN = "unknown"


@dataclass(frozen=True, slots=True)
class Town:
    """A municipality, or a place of the gazetteer, which has no `code`."""

    name: str
    latitude: float
    longitude: float
    population: int
    source: Source
    code: str = ""
    district: str = ""

    @property
    def radius_m(self) -> float:
        """Of a disc that holds its people: 1,500 a km² in a village of 500, and 4,000 from 70,000 up."""
        density = min(1500 * (max(self.population, 500) / 500) ** 0.2, 4000)
        return max(1000 * math.sqrt(self.population / density / math.pi), 100)

    def spread(self) -> tuple[Floats, Floats]:
        """The latitudes and longitudes of points that fill the disc evenly, as a sunflower's seeds do."""
        radius = self.radius_m
        seeds = np.arange(round(math.pi * radius**2 / _SQUARE_METRES_A_POINT)) + 0.5
        metres, angles = radius * np.sqrt(seeds / len(seeds)), seeds * _GOLDEN_ANGLE
        east, north = metres_in_a_degree(self.latitude)
        return self.latitude + metres * np.sin(angles) / north, self.longitude + metres * np.cos(
            angles
        ) / east


@cache
def known_towns() -> tuple[Town, ...]:
    """The gazetteer lists a city's quarters beside the city. Here their people count once, in the city."""
    towns = [
        Town(
            place.name,
            place.latitude,
            place.longitude,
            place.population,
            Source.GAZETTEER,
            "",
            place.district,
        )
        for place in settlements()
    ]
    latitudes, longitudes = [town.latitude for town in towns], [town.longitude for town in towns]
    quarters: set[int] = set()
    for city in (town for town in towns if town.population >= _CITY):
        near = np.flatnonzero(
            kilometres(city.latitude, city.longitude, latitudes, longitudes) < city.radius_m / 1000
        )
        quarters |= {at for at in near.tolist() if towns[at].population < city.population}
    return tuple(replace(town, population=0) if at in quarters else town for at, town in enumerate(towns))


def cells_of(latitudes: Floats, longitudes: Floats, weights: Floats) -> Cells:
    """The cells of the country's grid that hold these points, and each one's share of all the weight."""
    rows, columns = (latitudes - _SOUTH) // _HIGH, (longitudes - _WEST) // _WIDE
    keys, cell_of = np.unique((rows * _COLUMNS + columns).astype(np.int32), return_inverse=True)
    return keys, (np.bincount(cell_of, weights) / (weights.sum() or 1)).astype(np.float32)


def land_of(keys: NDArray[np.int32]) -> BaseGeometry:
    """The built-up land around these cells: blocks of four, with 25 m to spare."""
    rows, columns = np.divmod(keys, _COLUMNS)
    blocks = np.unique(rows // 2 * _COLUMNS + columns // 2)
    if not len(blocks):
        return shapely.MultiPolygon()
    breaks = np.flatnonzero(np.diff(blocks) != 1)
    (row, first), last = (
        np.divmod(blocks[np.r_[0, breaks + 1]], _COLUMNS),
        blocks[np.r_[breaks, -1]] % _COLUMNS,
    )
    land = shapely.union_all(shapely.box(2 * first - 0.5, 2 * row - 0.5, 2 * last + 2.5, 2 * row + 2.5))
    return shapely.transform(land.simplify(0), lambda cells: cells * (_WIDE, _HIGH) + (_WEST, _SOUTH))


class PeopleGrid:
    """The country's people by cell, laid out so that 10,000 overlapping discs are counted at once."""

    def __init__(self, keys: NDArray[np.int32], people: NDArray[np.float32]) -> None:
        order = np.argsort(keys, kind="stable")
        self._keys = keys[order]
        self._before = np.r_[0, np.cumsum(people[order], dtype=np.float64)]

    @classmethod
    def of(cls, towns: Iterable[tuple[Cells, int]]) -> Self:
        parts = [(keys, shares * np.float32(population)) for (keys, shares), population in towns]
        return cls(
            np.concatenate([keys for keys, _ in parts]), np.concatenate([people for _, people in parts])
        )

    def within(
        self, latitudes: Sequence[float], longitudes: Sequence[float], metres: Sequence[float]
    ) -> float:
        """The people inside any of these discs."""
        east, north = metres_in_a_degree(latitudes)
        y, x = (np.array(latitudes) - _SOUTH) / _HIGH - 0.5, (np.array(longitudes) - _WEST) / _WIDE - 0.5
        high, wide = np.array(metres) / north / _HIGH, np.array(metres) / east / _WIDE
        lowest = np.ceil(y - high).astype(np.int32)
        counts = np.where(high > 0, np.floor(y + high).astype(np.int32) - lowest + 1, 0)
        disc = np.repeat(np.arange(len(y)), counts)
        rows = np.arange(len(disc)) - (np.cumsum(counts) - counts - lowest)[disc]
        half = wide[disc] * np.sqrt(np.maximum(1 - ((rows - y[disc]) / high[disc]) ** 2, 0))
        # Each row of each disc is a range of keys. Sorted apart, starts and ends still give their union.
        starts = np.sort((rows * _COLUMNS + np.ceil(x[disc] - half)).astype(np.int32))
        ends = np.sort((rows * _COLUMNS + np.floor(x[disc] + half) + 1).astype(np.int32))
        starts[1:] = np.maximum(starts[1:], ends[:-1])
        after, before = (self._before[np.searchsorted(self._keys, keys)] for keys in (ends, starts))
        return float((after - before).sum())
