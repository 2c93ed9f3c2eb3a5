import shapely
from django.db import transaction

from kopis.centre.core import database
from kopis.centre.places.models import Area, Place
from kopis.geo.gazetteer import REGIONS, folded, settlements
from kopis.geo.shapes import approximate_borders


def load_gazetteer() -> None:
    """Gives a new database its places, and borders guessed from them."""
    if Area.objects.exists():
        return
    with transaction.atomic():
        database.take_turn("places")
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


def _approximate_areas() -> list[Area]:
    places = settlements()
    borders = approximate_borders([(p.longitude, p.latitude) for p in places], [p.district for p in places])
    for region in REGIONS:
        borders[region] = shapely.union_all([b for code, b in borders.items() if code.startswith(region)])
    names = REGIONS | {place.district: place.district_name for place in places}
    return [
        Area(
            code=code,
            kind=Area.Kind.REGION if code in REGIONS else Area.Kind.DISTRICT,
            name=names[code],
            region=code[:5],
            border=border.wkb,
            approximate=True,
        )
        for code, border in borders.items()
    ]
