import re
from collections import defaultdict
from typing import Any

import shapely
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from kopis.centre.core.errors import Refused
from kopis.centre.places import revision
from kopis.centre.places.atlas import Location, atlas, border_of
from kopis.centre.places.models import Area, Place
from kopis.centre.places.towns import towns
from kopis.geo.gazetteer import folded
from kopis.geo.residents import Town
from kopis.geo.shapes import as_geojson

__all__ = ["Location", "base_map", "border_of", "locate", "municipalities_in", "named", "town_named"]

_MOST_ON_A_MAP = 1500


def locate(latitude: float, longitude: float) -> Location | None:
    """`None` is abroad."""
    return atlas().locate(latitude, longitude)


def named(text: str, regions: list[str]) -> list[Place]:
    """The places that `Telč`, `telc` or `Telč (Jihlava)` can mean; in the given regions, if any is there.

    They are not rows of the table: imported municipalities are among them.
    """
    name, district = re.split(r" ?\(|\)", folded(text) + "(")[:2]
    places = map(_as_place, _by_name().get(name, []))
    matching = [place for place in places if district in ("", folded(place.district.name))]
    return [place for place in matching if place.district.region in regions] or matching


def town_named(typed: str) -> Place:
    """A municipality and the gazetteer's place of its name are one town."""
    if not (found := named(typed, [])):
        raise Refused(_("There is no town “{name}”.").format(name=typed[:100]))
    if len(names := set(map(str, found))) > 1:
        words = _("Several towns are called so. Write one of these: {names}")
        raise Refused(words.format(names=", ".join(sorted(names, key=folded))))
    return max(found, key=lambda place: place.population)


@revision.kept
def base_map() -> dict[str, Any]:
    """All that the console's map draws without a tile server, until it is zoomed in."""
    wide = Area.objects.filter(kind__in=[Area.Kind.REGION, Area.Kind.DISTRICT])
    by_size = sorted(towns().towns, key=lambda town: -town.population)
    return {
        "areas": _features(wide.order_by("-kind")),
        "places": [(t.name, round(t.latitude, 4), round(t.longitude, 4), t.population) for t in by_size],
        "approximate": wide.filter(approximate=True).exists(),
        "has_municipalities": bool(atlas().municipalities),
    }


def municipalities_in(west: float, south: float, east: float, north: float) -> list[dict[str, Any]]:
    seen = Area.objects.filter(west__lte=east, east__gte=west, south__lte=north, north__gte=south)
    return _features(seen.filter(kind=Area.Kind.MUNICIPALITY)[:_MOST_ON_A_MAP])


def _features(areas: QuerySet[Area]) -> list[dict[str, Any]]:
    return [
        {
            "type": "Feature",
            "properties": {"code": code, "kind": kind, "region": region},
            "geometry": as_geojson(shapely.from_wkb(bytes(outline)), 4),
        }
        for code, kind, region, outline in areas.values_list("code", "kind", "region", "outline")
    ]


@revision.kept
def _by_name() -> dict[str, list[Town]]:
    by_name = defaultdict(list)
    for town in towns().towns:
        by_name[folded(town.name)].append(town)
    return dict(by_name)


def _as_place(town: Town) -> Place:
    district = Area(code=town.district, name=atlas().name_of(town.district), region=town.district[:5])
    return Place(
        name=town.name,
        district=district,
        latitude=town.latitude,
        longitude=town.longitude,
        population=town.population,
    )
