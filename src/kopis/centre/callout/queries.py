from dataclasses import dataclass

from django.db.models import QuerySet

from kopis.centre.callout.means import means_of
from kopis.centre.callout.models import CallOut
from kopis.centre.core.models import User
from kopis.centre.incidents.models import Assignment, Incident
from kopis.centre.places import roads
from kopis.centre.units.models import Means, Status, Unit, Vehicle
from kopis.geo.distance import kilometres
from kopis.geo.maps.trips import Trip

_ROUTED = 30  # the nearest by air


@dataclass(frozen=True, slots=True)
class Suggestion:
    """From the unit's base. `kilometres` are as the crow flies."""

    unit: Unit
    kilometres: float | None
    means: list[Means]
    trip: Trip | None = None


def nearest(incident: Incident, user: User, most: int) -> list[Suggestion]:
    """The units that have a free vehicle. Without a position they go by name."""
    there = incident.assignments.filter(released_at=None).values("unit")
    free = Unit.objects.filter(
        is_out_of_service=False, vehicles__status__in=Vehicle.FREE, vehicles__removed_at=None
    )
    available = Unit.objects.within(user).filter(pk__in=free).exclude(pk__in=there).order_by("name")
    rows = available.values_list("pk", "latitude", "longitude")
    if not rows:
        return []
    keys, latitudes, longitudes = zip(*rows, strict=True)
    ranked: list[tuple[int, float | None, Trip | None]] = [(key, None, None) for key in keys[:most]]
    if incident.position:
        distances = kilometres(*incident.position, latitudes, longitudes)
        near = distances.argsort(kind="stable")[: max(most, _ROUTED)].tolist()
        trips = roads.trips([(latitudes[at], longitudes[at]) for at in near], incident.position)
        ranked = [(keys[near[at]], float(distances[near[at]]), trips[at]) for at in _fastest(trips, most)]
    units = Unit.objects.select_related("alert_plan", "entry__station").in_bulk([key for key, *_ in ranked])
    return [Suggestion(units[key], distance, means_of(units[key]), trip) for key, distance, trip in ranked]


def _fastest(trips: list[Trip], most: int) -> list[int]:
    """A caller may be wrong about the carriageway, so the first for the other one is always among them."""
    first = sorted(range(len(trips)), key=lambda at: trips[at].seconds)[:most]
    opposite = [(trip.opposite_seconds, at) for at, trip in enumerate(trips) if trip.opposite_seconds]
    return [*first[:-1], min(opposite)[1]] if opposite and min(opposite)[1] not in first else first


def with_calls(assignments: QuerySet[Assignment]) -> list[tuple[Assignment, CallOut | None]]:
    """Each with its call-out, while that still awaits it."""
    found = list(assignments.select_related("unit", "vehicle__unit", "vehicle__radio").order_by("id"))
    awaited = [one.pk for one in found if not one.released_at and one.vehicle.status == Status.CALLED]
    if not awaited:
        return [(one, None) for one in found]
    links = CallOut.assignments.through.objects.filter(assignment__in=awaited).select_related("callout")
    calls = {link.assignment_id: link.callout for link in links.prefetch_related("callout__alerts")}
    return [(one, calls.get(one.pk)) for one in found]
