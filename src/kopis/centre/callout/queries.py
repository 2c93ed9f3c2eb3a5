from dataclasses import dataclass

from django.db.models import Q, QuerySet

from kopis.centre.callout.means import means_of
from kopis.centre.core.models import User
from kopis.centre.incidents.models import Assignment, Incident
from kopis.centre.places import roads
from kopis.centre.units.models import Means, Unit
from kopis.geo.distance import kilometres
from kopis.geo.gazetteer import folded
from kopis.geo.maps.trips import Trip

_AVAILABLE = (Unit.Status.READY, Unit.Status.AT_BASE, Unit.Status.RETURNING)
_ROUTED = 30  # the nearest by air


@dataclass(frozen=True, slots=True)
class Suggestion:
    """From the unit's base. `kilometres` are as the crow flies."""

    unit: Unit
    kilometres: float | None
    means: list[Means]
    trip: Trip | None = None


def nearest(incident: Incident, user: User, most: int, name: str = "") -> list[Suggestion]:
    """Without a position they go by name. A `name` also finds a unit that is out for no incident."""
    current = Assignment.objects.filter(released_at=None)
    busy = current.filter(Q(incident=incident) | ~Q(unit__status=Unit.Status.RETURNING)).values("unit")
    free = Unit.objects.within(user).exclude(pk__in=busy).exclude(status=Unit.Status.UNAVAILABLE)
    available = (free if name else free.filter(status__in=_AVAILABLE)).order_by("name")
    rows = available.values_list("pk", "latitude", "longitude", "name")
    if not (found := [row for row in rows if not name or folded(name) in folded(row[3])]):
        return []
    keys, latitudes, longitudes, _names = zip(*found, strict=True)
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


def assignments_of(incident: Incident) -> QuerySet[Assignment]:
    return (
        incident.assignments.select_related("unit", "call_out")
        .prefetch_related("call_out__alerts")
        .order_by("id")
    )
