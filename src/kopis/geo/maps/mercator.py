"""Web Mercator in whole units, from the north-west corner. In Czechia a unit is about 2.4 cm."""

from typing import Any, TypeVar

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

WORLD = 2**30
_EQUATOR_M = 40_075_017
_MOST_LATITUDE = 85

Array = NDArray[Any]
Position = tuple[float, float]
"""Latitude and longitude."""
_Shapes = TypeVar("_Shapes")


def project(degrees: Array) -> Array:
    """From rows of longitude and latitude."""
    latitudes = np.radians(degrees[:, 1].clip(-_MOST_LATITUDE, _MOST_LATITUDE))
    return (
        np.column_stack([degrees[:, 0] / 360 + 0.5, 0.5 - np.arcsinh(np.tan(latitudes)) / (2 * np.pi)])
        * WORLD
    )


def unproject(units: Array) -> Array:
    x, y = (units / WORLD - 0.5).T
    return np.column_stack([x * 360, np.degrees(np.arctan(np.sinh(-2 * np.pi * y)))])


def projected(shapes: _Shapes) -> _Shapes:
    return shapely.transform(shapes, project)  # type: ignore[call-overload, no-any-return]


def point_of(position: Position) -> Array:
    return np.asarray(project(np.array([position[::-1]]))[0])


def position_of(x: float, y: float) -> Position:
    longitude, latitude = unproject(np.array([[x, y]]))[0].round(6).tolist()
    return latitude, longitude


def metres_in_a_unit(y: ArrayLike) -> Any:
    return _EQUATOR_M / WORLD / np.cosh(2 * np.pi * (0.5 - np.asarray(y) / WORLD))


def spans(starts: Array, ends: Array) -> tuple[Array, Array]:
    """All numbers of these ranges, and for each the range that it is of."""
    counts = ends - starts
    owners = np.repeat(np.arange(len(counts)), counts)
    return np.arange(len(owners)) + (starts - np.cumsum(counts) + counts)[owners], owners


def squares_under(bounds: Array, size: float, margin: float = 0) -> tuple[Array, Array, Array]:
    """For rows of bounds: the row, the column and the line of each square of a grid that they touch."""
    first = ((bounds[:, :2] - margin).clip(0) // size).astype(np.int64)
    wide, high = (((bounds[:, 2:] + margin).clip(0, WORLD - 1) // size).astype(np.int64) - first + 1).T
    numbers, rows = spans(np.zeros_like(wide), wide * high)
    return rows, first[rows, 0] + numbers % wide[rows], first[rows, 1] + numbers // wide[rows]
