import hashlib

import shapely
from django.db import transaction
from shapely.geometry.base import BaseGeometry

from kopis.centre.db.locks import Lock, lock
from kopis.centre.places import revision
from kopis.centre.places.models import Area, Place
from kopis.geo.gazetteer import REGIONS, folded, settlements
from kopis.geo.shapes import approximate_borders

# How far, in degrees, the line on the map may stray from the border.
_ON_THE_MAP = {Area.Kind.MUNICIPALITY: 0.0001}
_ON_THE_MAP_OTHERWISE = 0.0005


def load_gazetteer() -> None:
    """Gives a new database its places, and borders guessed from them."""
    if Area.objects.exists():
        return
    with transaction.atomic():
        lock(Lock.PLACES)
        if not Area.objects.exists():
            Area.objects.bulk_create(_approximate_areas())
            Place.objects.bulk_create(
                Place(
                    name=place.name,
                    folded_name=folded(place.name),
                    district_id=place.district,
                    latitude=place.latitude,
                    longitude=place.longitude,
                    population=place.population,
                )
                for place in settlements()
            )
            revision.renew()


def with_border(area: Area, border: BaseGeometry) -> Area:
    """Fills in all that follows from the shape. The digest also covers what was set before."""
    inside = border.point_on_surface()
    area.west, area.south, area.east, area.north = border.bounds
    area.latitude, area.longitude = inside.y, inside.x
    area.outline = border.simplify(_ON_THE_MAP.get(Area.Kind(area.kind), _ON_THE_MAP_OTHERWISE)).wkb
    area.border = wkb = border.wkb
    facts = repr((area.name, area.district, area.population, area.approximate)).encode()
    area.digest = hashlib.blake2b(facts + wkb, digest_size=16).hexdigest()
    return area


def _approximate_areas() -> list[Area]:
    places = settlements()
    borders = approximate_borders([(p.longitude, p.latitude) for p in places], [p.district for p in places])
    for region in REGIONS:
        borders[region] = shapely.union_all([b for code, b in borders.items() if code.startswith(region)])
    names = REGIONS | {place.district: place.district_name for place in places}
    kinds = dict.fromkeys(borders, Area.Kind.DISTRICT) | dict.fromkeys(REGIONS, Area.Kind.REGION)
    return [
        with_border(
            Area(code=code, kind=kinds[code], name=names[code], region=code[:5], approximate=True), border
        )
        for code, border in borders.items()
    ]
