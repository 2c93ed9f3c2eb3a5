import re
from dataclasses import dataclass
from typing import Any

import shapely
from django.db.models import Case, Q, QuerySet, When
from shapely.geometry import mapping

from kopis.centre.places.models import Area, Place
from kopis.geo.distance import kilometres
from kopis.geo.gazetteer import folded

# No Czech municipality is this far from a known place; a point that is, is taken to be abroad.
_FARTHEST_KM = 20
_DEGREES_AROUND = 0.3


@dataclass(frozen=True, slots=True)
class Location:
    """`municipality` is empty until borders are imported: the places carry no RÚIAN codes."""

    region: str
    district: str
    municipality: str
    place: str
    approximate: bool


def locate(latitude: float, longitude: float) -> Location | None:
    """By the nearest known place. `None` is abroad."""
    around = Place.objects.filter(
        latitude__range=(latitude - _DEGREES_AROUND, latitude + _DEGREES_AROUND),
        longitude__range=(longitude - _DEGREES_AROUND, longitude + _DEGREES_AROUND),
    ).values_list("latitude", "longitude", "pk")
    if not around:
        return None
    latitudes, longitudes, keys = zip(*around, strict=True)
    distances = kilometres(latitude, longitude, latitudes, longitudes)
    if distances.min() > _FARTHEST_KM:
        return None
    place = Place.objects.select_related("district").get(pk=keys[distances.argmin()])
    return Location(place.district.region, place.district_id, "", str(place), approximate=True)


def search(text: str, regions: list[str]) -> QuerySet[Place]:
    """Places with a word that starts so; those of the given regions first, then the larger."""
    start = folded(text)
    places = Place.objects.filter(Q(folded_name__startswith=start) | Q(folded_name__contains=f" {start}"))
    elsewhere = Case(When(district__region__in=regions, then=0), default=1)
    return places.select_related("district").order_by(elsewhere, "-population")


def named(text: str, regions: list[str]) -> list[Place]:
    """The places that `Telč`, `telc` or `Telč (Jihlava)` can mean; in the given regions, if any is there."""
    name, district = re.split(r" ?\(|\)", folded(text) + "(")[:2]
    places = Place.objects.filter(folded_name=name).select_related("district")
    matching = [place for place in places if district in ("", folded(place.district.name))]
    return [place for place in matching if place.district.region in regions] or matching


def base_map() -> dict[str, Any]:
    """All that the console's map draws without a tile server."""
    return {
        "areas": [
            {
                "type": "Feature",
                "properties": {"code": area.code, "kind": area.kind, "region": area.region},
                "geometry": mapping(
                    shapely.transform(shapely.from_wkb(bytes(area.border)), lambda xy: xy.round(4))
                ),
            }
            for area in Area.objects.order_by("kind")
        ],
        "places": list(
            Place.objects.order_by("-population").values_list("name", "latitude", "longitude", "population")
        ),
    }
