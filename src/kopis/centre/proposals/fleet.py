"""The vehicles as the proposal weighs them: many at a time, and so as plain rows."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from django.db.models import Q
from django.utils import timezone

from kopis.centre.core.territory import Spot
from kopis.centre.incidents.models import Assignment, Booking
from kopis.centre.places import roads
from kopis.centre.units import vehicle_types
from kopis.centre.units.models import Category, Status, Vehicle
from kopis.centre.units.models.units import usual_category
from kopis.centre.units.models.vehicles import POSITION_HOLDS_FOR, label_of
from kopis.centre.units.parameters import TURNOUT_MINUTES
from kopis.geo.distance import kilometres
from kopis.geo.maps.mercator import Position
from kopis.geo.maps.trips import Trip

_AROUND_DEGREES = 0.3
_OF_THE_UNIT = (
    "id",
    "name",
    "kind",
    "category",
    "designations",
    "region",
    "municipality",
    "latitude",
    "longitude",
)


class Home(NamedTuple):
    """A unit."""

    id: int
    name: str
    kind: str
    stated_category: str
    designations: str
    region: str
    municipality: str
    latitude: float
    longitude: float
    is_out_of_service: bool
    turnout_minutes: float | None

    @property
    def category(self) -> Category:
        return Category(self.stated_category or usual_category(self.kind))

    @property
    def position(self) -> Position:
        return self.latitude, self.longitude

    @property
    def spot(self) -> Spot:
        return Spot(self.region, self.municipality)


class Candidate(NamedTuple):
    """`start` is where it has just said that it is, or the scene that it is at, or else its base.

    `priority` is that of its incident, and 0 without one.
    """

    id: int
    name: str
    type: str
    call_sign: str
    status: str
    is_out: bool
    unit: Home
    start: Position
    incident_id: int | None
    priority: int
    is_booked: bool

    @property
    def label(self) -> str:
        return label_of(self.unit.name, self.name)

    @property
    def is_free(self) -> bool:
        return self.status in Vehicle.FREE and not self.is_booked

    @property
    def is_general(self) -> bool:
        return self.type in vehicle_types.GENERAL

    @property
    def turnout_seconds(self) -> float:
        """One that is on the road needs none, if it is known where."""
        if self.start != self.unit.position:
            return 0
        return 60 * (self.unit.turnout_minutes or TURNOUT_MINUTES[self.unit.category].get(self.unit.region))

    def is_one_of(self, types: Sequence[str]) -> bool:
        return (self.type or vehicle_types.PUMPER) in types


def read(which: Q) -> list[Candidate]:
    """Each unit's in the order of the register."""
    of_incident = ("incident", "incident__priority", "incident__latitude", "incident__longitude")
    busy = {
        row[0]: row[1:]
        for row in Assignment.objects.filter(released_at=None).values_list("vehicle", *of_incident)
    }
    booked = set(Booking.objects.values_list("vehicle", flat=True))
    fresh_since = timezone.now() - POSITION_HOLDS_FOR
    located = Vehicle.objects.filter(is_out=True, position_at__gt=fresh_since)
    # To a hundred metres, so that the same question is not put to the roads anew at every report.
    positions = {
        key: (round(north, 3), round(east, 3))
        for key, north, east in located.values_list("id", "latitude", "longitude")
        if north and east
    }
    of_unit = [
        f"unit__{name}" for name in (*_OF_THE_UNIT, "is_out_of_service", "alert_plan__turnout_minutes")
    ]
    rows = Vehicle.objects.filter(which).values_list(
        "id", "name", "type", "radio__call_sign", "status", "is_out", *of_unit
    )
    found = []
    for key, name, kind, sign, status, is_out, *rest in rows:
        unit = Home._make(rest)
        state = Status.UNAVAILABLE if unit.is_out_of_service else status
        incident_id, priority, north, east = busy.get(key, (None, 0, None, None))
        start = positions.get(key, (north, east) if status == Status.ON_SCENE and north else unit.position)
        found.append(
            Candidate(
                key, name, kind, sign or "", state, is_out, unit, start, incident_id, priority, key in booked
            )
        )
    return found


def around(position: Position) -> Q:
    """In any region."""
    north, east = position
    return Q(
        unit__latitude__range=(north - _AROUND_DEGREES, north + _AROUND_DEGREES),
        unit__longitude__range=(east - 1.5 * _AROUND_DEGREES, east + 1.5 * _AROUND_DEGREES),
    )


def by_air(candidates: Sequence[Candidate], position: Position) -> list[Candidate]:
    """The nearest first."""
    if not candidates:
        return []
    distances = kilometres(*position, *zip(*(one.start for one in candidates), strict=True))
    return [candidates[at] for at in distances.argsort(kind="stable")]


def trips_of(candidates: Iterable[Candidate], position: Position) -> dict[Position, Trip]:
    """By their starts."""
    starts = sorted({one.start for one in candidates})
    return dict(zip(starts, roads.trips(starts, position), strict=True))
