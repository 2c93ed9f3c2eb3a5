from typing import Annotated

from ninja import Field, Query, Router, Schema

from kopis.centre.core.rest import ApiRequest, Bearer
from kopis.centre.places.queries import locate

router = Router(tags=["places"])


class Point(Schema):
    lat: Annotated[float, Field(ge=-90, le=90)]
    lon: Annotated[float, Field(ge=-180, le=180)]


class LocationOut(Schema):
    region: str | None = None
    district: str | None = None
    municipality: str | None = None
    place: str | None = None
    approximate: bool = True


@router.get("/places/at", response=LocationOut, auth=Bearer("places.view"))
def place_at(request: ApiRequest, point: Query[Point]) -> LocationOut:
    """Where a point is. What is not known is null; abroad, everything is."""
    if not (found := locate(point.lat, point.lon)):
        return LocationOut()
    return LocationOut(
        region=found.region,
        district=found.district,
        municipality=found.municipality or None,
        place=found.place,
        approximate=found.approximate,
    )
