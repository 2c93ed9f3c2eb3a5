"""Distances on the ground."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

_EARTH_RADIUS_KM = 6371.0


def kilometres(
    latitude: float, longitude: float, to_latitudes: ArrayLike, to_longitudes: ArrayLike
) -> NDArray[np.float64]:
    """Great-circle distances from one point to many."""
    here, there = np.radians(latitude), np.radians(to_latitudes)
    across = np.radians(to_longitudes) - np.radians(longitude)
    haversine = np.sin((there - here) / 2) ** 2 + np.cos(here) * np.cos(there) * np.sin(across / 2) ** 2
    return np.asarray(2 * _EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1))), dtype=np.float64)
