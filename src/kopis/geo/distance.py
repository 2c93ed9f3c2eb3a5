"""Distances on the ground."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

_EARTH_RADIUS_KM = 6371.0
# WGS 84: the semi-major axis, and the square of the eccentricity.
_AXIS_M, _ECCENTRICITY = 6_378_137.0, 0.00669438


def kilometres(
    latitude: float, longitude: float, to_latitudes: ArrayLike, to_longitudes: ArrayLike
) -> NDArray[np.float64]:
    """Great-circle distances from one point to many."""
    here, there = np.radians(latitude), np.radians(to_latitudes)
    across = np.radians(to_longitudes) - np.radians(longitude)
    haversine = np.sin((there - here) / 2) ** 2 + np.cos(here) * np.cos(there) * np.sin(across / 2) ** 2
    return np.asarray(2 * _EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1))), dtype=np.float64)


def metres_in_a_degree(latitude: ArrayLike) -> tuple[Any, Any]:
    """Of longitude and of latitude, on the ellipsoid. Numbers for a number, arrays for an array."""
    angle = np.radians(latitude)
    flattening = 1 - _ECCENTRICITY * np.sin(angle) ** 2
    degree = np.radians(_AXIS_M) / np.sqrt(flattening)
    return degree * np.cos(angle), degree * (1 - _ECCENTRICITY) / flattening
