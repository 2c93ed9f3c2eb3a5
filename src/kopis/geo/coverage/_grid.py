"""Square cells over an area. Rows are even in Mercator's projection, as a map's are."""

import math

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from kopis.geo.distance import metres_in_a_degree
from kopis.geo.residents import Floats
from kopis.geo.shapes import BadArea, square_kilometres
from kopis.words import Words

LARGEST_KM2, MOST_POINTS = 25_000, 1_000_000
_CELLS_M = (2, 5, 10, 25, 50)
_ENOUGH_CELLS = 250_000

_TOO_LARGE = Words(
    "the rectangle around the area has {size} km², and the limit is {most} km²: take one region at a time",
    "obdélník opsaný oblasti má {size} km² a limit je {most} km²: počítejte po krajích",
)
_TOO_DETAILED = Words(
    "the area has more than {most} points: simplify it", "oblast má více než {most} bodů: zjednodušte ji"
)
_EMPTY = Words("the area is empty: give a polygon", "oblast je prázdná: zadejte polygon")

Window = tuple[slice, slice]
Mask = NDArray[np.bool_]


def check_size(area: BaseGeometry) -> None:
    if area.is_empty or not area.area:
        raise BadArea(_EMPTY)
    if (size := square_kilometres(area.envelope)) > LARGEST_KM2:
        raise BadArea(_TOO_LARGE.fill(size=round(size), most=LARGEST_KM2))
    if shapely.get_num_coordinates(area) > MOST_POINTS:
        raise BadArea(_TOO_DETAILED.fill(most=MOST_POINTS))


class Grid:
    """Row 0 is the southernmost. A small area gets finer cells than 50 m."""

    def __init__(self, area: BaseGeometry) -> None:
        check_size(area)
        west, south, east, north = area.bounds
        square_metres = square_kilometres(area.envelope) * 1e6
        self.cell_m = next((m for m in _CELLS_M if square_metres / m**2 <= _ENOUGH_CELLS), _CELLS_M[-1])
        wide, high = metres_in_a_degree((south + north) / 2)
        columns = math.ceil((east - west) * wide / self.cell_m)
        rows = math.ceil((north - south) * high / self.cell_m)
        self.longitudes: Floats = np.linspace(west, east, 2 * columns + 1)[1::2]
        lowest, highest = np.arcsinh(np.tan(np.radians([south, north])))
        projected = np.linspace(lowest, highest, 2 * rows + 1)
        edges_and_middles = np.degrees(np.arctan(np.sinh(projected)))
        self.latitudes: Floats = edges_and_middles[1::2]
        wide, high = metres_in_a_degree(self.latitudes)
        self._km2_a_cell = (east - west) / columns * wide * np.diff(edges_and_middles[::2]) * high / 1e6
        self.inside = np.zeros((rows, columns), bool)
        window, mask = self.cells_of(area)
        self.inside[window] = mask
        if not mask.any():  # thinner than a cell
            point = area.point_on_surface()
            self.inside[
                np.abs(self.latitudes - point.y).argmin(), np.abs(self.longitudes - point.x).argmin()
            ] = True

    def km2(self, mask: Mask, window: Window = (slice(None), slice(None))) -> float:
        return float(np.count_nonzero(mask, axis=1) @ self._km2_a_cell[window[0]])

    def around(self, latitude: float, longitude: float, metres: float) -> tuple[Window, Floats]:
        """The cells in the square around a disc, and their distances from its centre."""
        wide, high = metres_in_a_degree(latitude)
        across, along = metres / wide, metres / high
        rows, columns = window = self._window(
            longitude - across, latitude - along, longitude + across, latitude + along
        )
        north, east = (self.latitudes[rows] - latitude) * high, (self.longitudes[columns] - longitude) * wide
        return window, np.hypot(north[:, None], east)

    def cells_of(self, shape: BaseGeometry) -> tuple[Window, Mask]:
        """Those whose middle is inside: each edge that crosses a row turns the rest of the row over."""
        window = self._window(*shape.bounds)
        latitudes, longitudes = self.latitudes[window[0]], self.longitudes[window[1]]
        points, ring = shapely.get_coordinates(shapely.get_rings(shapely.get_parts(shape)), return_index=True)
        is_edge = ring[1:] == ring[:-1]
        (x0, y0), (x1, y1) = points[:-1][is_edge].T, points[1:][is_edge].T
        first, end = (
            np.searchsorted(latitudes, np.minimum(y0, y1)),
            np.searchsorted(latitudes, np.maximum(y0, y1)),
        )
        edge = np.repeat(np.arange(len(first)), end - first)
        rows = np.arange(len(edge)) - (np.cumsum(end - first) - end)[edge]
        crossings = x0[edge] + (latitudes[rows] - y0[edge]) / (y1 - y0)[edge] * (x1 - x0)[edge]
        turns = np.zeros((len(latitudes), len(longitudes) + 1), np.uint8)
        np.add.at(turns, (rows, np.searchsorted(longitudes, crossings)), 1)
        return window, np.logical_xor.accumulate((turns[:, :-1] & 1).view(bool), axis=1)

    def _window(self, west: float, south: float, east: float, north: float) -> Window:
        rows, columns = (
            np.searchsorted(self.latitudes, [south, north]),
            np.searchsorted(self.longitudes, [west, east]),
        )
        return slice(*rows), slice(*columns)
