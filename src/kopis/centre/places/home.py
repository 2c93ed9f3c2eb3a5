"""A small centre's own town, and municipalities whose borders have not been imported."""

from collections.abc import Iterable
from typing import NamedTuple

from django.db import transaction

from kopis.centre.core.models import User
from kopis.centre.places import queries, revision, signals
from kopis.centre.places.models import Area, PresumedPlace
from kopis.centre.places.parameters import TOWN

Bounds = tuple[tuple[float, float], tuple[float, float]]

_AROUND_DEGREES = (0.02, 0.03)  # about 2 km


class Home(NamedTuple):
    place: str
    region: str
    latitude: float
    longitude: float

    @property
    def name(self) -> str:
        return self.place.partition(" (")[0]


def home() -> Home | None:
    if not (typed := TOWN.get()) or not (found := queries.named(typed, [])):
        return None
    town = max(found, key=lambda place: place.population)
    return Home(str(town), town.district.region, town.latitude, town.longitude)


def bounds_for(user: User | None) -> Bounds | None:
    """What a map opens on, if that is less than a region."""
    corners: list[tuple[float, float]] = []
    if user and user.territory and not user.regions:
        for box in Area.objects.filter(code__in=user.territory).values_list("south", "west", "north", "east"):
            corners += [box[:2], box[2:]]
        presumed = PresumedPlace.objects.filter(municipality__in=user.territory)
        corners = corners or _around(presumed.values_list("latitude", "longitude"))
    if not corners and (own := home()):
        corners = _around([(own.latitude, own.longitude)])
    if not corners:
        return None
    latitudes, longitudes = zip(*corners, strict=True)
    return (min(latitudes), min(longitudes)), (max(latitudes), max(longitudes))


@transaction.atomic
def presume(municipality: str, points: Iterable[tuple[float, float]]) -> None:
    """Until its border is imported, the municipality is all that is nearest to the places at these points."""
    known = set(PresumedPlace.objects.values_list("place", flat=True))
    new = {
        location.place: PresumedPlace(
            place=location.place, municipality=municipality, latitude=point[0], longitude=point[1]
        )
        for point in points
        if (location := queries.locate(*point))
        and "place" in location.guessed
        and location.place not in known
    }
    if new:
        PresumedPlace.objects.bulk_create(new.values())
        revision.renew()
        signals.places_presumed.send(None, places=dict.fromkeys(new, municipality))


def _around(points: Iterable[tuple[float, float]]) -> list[tuple[float, float]]:
    north, east = _AROUND_DEGREES
    return [
        (latitude + way * north, longitude + way * east) for latitude, longitude in points for way in (-1, 1)
    ]
