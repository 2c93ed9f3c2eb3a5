"""Finding a place by what a caller says of it."""

from collections.abc import Sequence
from dataclasses import dataclass

import shapely
from shapely.geometry.base import BaseGeometry

from kopis.centre.places import queries


@dataclass(frozen=True, slots=True)
class Found:
    place: str
    address: str
    latitude: float
    longitude: float


def search(
    text: str, *, regions: Sequence[str] = (), within: BaseGeometry | None = None, limit: int = 10
) -> list[Found]:
    """The best first. `regions` are preferred; `within`, in WGS 84, leaves out all that is outside."""
    places = queries.search(text, list(regions))
    if within is not None:
        west, south, east, north = within.bounds
        places = places.filter(longitude__range=(west, east), latitude__range=(south, north))
    found = [Found(str(place), "", place.latitude, place.longitude) for place in places[: 4 * limit]]
    inside = [
        one for one in found if within is None or shapely.contains_xy(within, one.longitude, one.latitude)
    ]
    return inside[:limit]
