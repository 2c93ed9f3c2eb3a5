import re
from typing import Annotated

from ninja import Field, Query, Router, Schema
from pydantic import field_validator

from kopis.centre.places import roads
from kopis.centre.places.queries import locate
from kopis.centre.places.search import LONGEST_TEXT, search
from kopis.centre.web.bearer import ApiRequest, Bearer
from kopis.geo.maps.mercator import Position
from kopis.geo.maps.trips import NoRoad, Trip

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
    q: Annotated[str, Field(min_length=1, max_length=LONGEST_TEXT)]
    limit: Annotated[int, Field(ge=1, le=50)] = 10


class FoundOut(Schema):
    place: str
    address: str
    latitude: float
    longitude: float
    kind: str = Field(description="Such as `kilometre` or `hospital`; empty for a town, a street or a house.")
    estimated: bool


class FoundList(Schema):
    items: list[FoundOut]
    count: int


class Journey(Schema):
    start: str = Field(alias="from", description="latitude and longitude, such as `49.4,15.59`")
    end: str = Field(alias="to")
    vehicle: roads.Vehicle = "engine"

    @field_validator("start", "end")
    @classmethod
    def _is_position(cls, text: str) -> str:
        _position(text)
        return text


class RouteOut(Schema):
    seconds: int
    metres: int
    by_road: bool
    no_road: NoRoad | None = Field(description="Why it goes by air.")
    through_closure: bool = Field(description="A closure cuts off its start or its end, and it goes through.")
    off_road_metres: int = Field(description="From the road to the end. They count in the totals.")
    opposite_seconds: int | None = Field(description="To the other carriageway, if the end is on one of two.")
    line: list[tuple[float, float]] = Field(description="Longitudes and latitudes, as in GeoJSON.")

    @classmethod
    def of(cls, trip: Trip) -> "RouteOut":
        return cls(
            seconds=round(trip.seconds),
            metres=round(trip.metres),
            by_road=trip.by_road,
            no_road=trip.no_road,
            through_closure=trip.is_through_closure,
            off_road_metres=round(trip.off_road),
            opposite_seconds=None if trip.opposite_seconds is None else round(trip.opposite_seconds),
            line=[(longitude, latitude) for latitude, longitude in trip.line],
        )


def _position(text: str) -> Position:
    if found := re.fullmatch(r" *(-?\d+(?:\.\d*)?) *, *(-?\d+(?:\.\d*)?) *", text):
        latitude, longitude = map(float, found.groups())
        if abs(latitude) <= 90 and abs(longitude) <= 180:
            return latitude, longitude
    raise ValueError("give a latitude and a longitude, such as 49.4,15.59")


@router.get("/routes", response=RouteOut, auth=Bearer("places.view"))
def route(request: ApiRequest, journey: Query[Journey]) -> RouteOut:
    """The fastest way, with the closures in force. Where there is none, it is the distance by air."""
    start, end = _position(journey.start), _position(journey.end)
    return RouteOut.of(roads.trips([start], end, journey.vehicle, with_lines=True, is_patient=True)[0])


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
    """Places, addresses, kilometres and landmarks, the best first. Accents and small typos do not matter."""
    found = search(words.q, regions=request.auth.regions, limit=words.limit)
    return {"items": found, "count": len(found)}
