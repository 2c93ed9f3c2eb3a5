from typing import Annotated

from ninja import Field, Query, Router, Schema

from kopis.centre.places.queries import locate
from kopis.centre.places.search import search
from kopis.centre.web.bearer import ApiRequest, Bearer

router = Router(tags=["places"])


class Point(Schema):
    lat: Annotated[float, Field(ge=-90, le=90)]
    lon: Annotated[float, Field(ge=-180, le=180)]


class LocationOut(Schema):
    region: str | None = None
    district: str | None = None
    municipality: str | None = None
    orp: str | None = None
    place: str | None = None
    approximate: bool = Field(default=True, description="No imported border holds the point.")
    guessed: list[str] = Field(default=[], description="The fields that come from the nearest known place.")


class Words(Schema):
    q: Annotated[str, Field(min_length=1, max_length=200)]
    limit: Annotated[int, Field(ge=1, le=50)] = 10


class FoundOut(Schema):
    place: str
    address: str
    latitude: float
    longitude: float


class FoundList(Schema):
    items: list[FoundOut]
    count: int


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
        orp=found.orp or None,
        approximate=found.approximate,
        guessed=list(found.guessed),
    )


@router.get("/places/search", response=FoundList, auth=Bearer("places.view"))
def find_places(request: ApiRequest, words: Query[Words]) -> dict[str, object]:
    """Places, streets and addresses, the best first. Accents and small typos do not matter."""
    found = search(words.q, regions=request.auth.regions, limit=words.limit)
    return {"items": found, "count": len(found)}
