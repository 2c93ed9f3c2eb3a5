"""What a crew takes with it (příkaz k výjezdu)."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import lru_cache

import segno
import shapely
from django.db.models import Q
from django.utils import timezone

from kopis.centre.callout.models import CallOut
from kopis.centre.callout.summonses import Muster, muster_of
from kopis.centre.incidents.models import Assignment, Incident
from kopis.centre.places import roads, surroundings
from kopis.centre.places.queries import locate
from kopis.centre.units.models import Status, Unit
from kopis.centre.units.queries import entry_of
from kopis.centre.zones.models import Zone
from kopis.centre.zones.queries import zone_of
from kopis.geo.maps.mercator import Position
from kopis.geo.maps.trips import Trip
from kopis.geo.shapes import as_geojson

SHOWN_FOR = timedelta(minutes=15)
_RECALL_SHOWN_FOR = timedelta(minutes=5)
_LOOKS_ALONG_THE_ROUTE = 12


@dataclass(frozen=True)
class Order:
    incident: Incident
    unit: Unit
    own: list[Assignment]
    others: list[Assignment]
    trip: Trip | None
    zone: Zone | None

    @property
    def alarm_at(self) -> datetime:
        return self.own[-1].assigned_at

    @property
    def is_recalled(self) -> bool:
        return all(one.released_at and one.ending != Assignment.Ending.DONE for one in self.own)

    @property
    def is_awaited(self) -> bool:
        """One of its vehicles is still to leave the base."""
        return any(
            not one.released_at and one.is_from_base and one.vehicle.status == Status.CALLED
            for one in self.own
        )

    @property
    def muster(self) -> Muster | None:
        """Who is coming, if its members were texted."""
        call = CallOut.objects.filter(assignments__in=self.own, summonses__isnull=False).order_by("id").last()
        return muster_of(call) if call else None

    @property
    def towns(self) -> list[str]:
        """Those that the route passes through or by."""
        if not (self.trip and self.trip.by_road and len(self.trip.line) > 1):
            return []
        shares = [step / _LOOKS_ALONG_THE_ROUTE for step in range(_LOOKS_ALONG_THE_ROUTE + 1)]
        points = shapely.line_interpolate_point(shapely.LineString(self.trip.line), shares, normalized=True)
        found = filter(None, (locate(*point) for point in shapely.get_coordinates(points).tolist()))
        return list(dict.fromkeys(location.place.partition(" (")[0] for location in found))

    @property
    def objects(self) -> Sequence[surroundings.Near]:
        return surroundings.objects_near(self.incident.position) if self.incident.position else ()

    @property
    def hydrants(self) -> Sequence[surroundings.Near]:
        return surroundings.hydrants_near(self.incident.position) if self.incident.position else ()

    @property
    def code(self) -> str:
        return _code_for(self.incident.position) if self.incident.position else ""

    @property
    def drawing(self) -> str:
        area = as_geojson(self.zone.area) if self.zone and self.zone.area else None
        line = self.trip.line if self.trip else []
        return json.dumps({"end": self.incident.position, "line": line, "area": area})


def order_for(incident: Incident, unit: Unit) -> Order | None:
    """`None` if the unit was never sent there."""
    sent = list(incident.assignments.select_related("vehicle__unit", "vehicle__radio").order_by("id"))
    if not (own := [one for one in sent if one.unit_id == unit.pk]):
        return None
    own = [one for one in own if not one.released_at or one.ending == Assignment.Ending.DONE] or own
    others = [one for one in sent if one.unit_id != unit.pk and not one.released_at]
    trips = roads.trips([unit.position], incident.position, with_lines=True) if incident.position else [None]
    return Order(incident, unit, own, others, trips[0], zone_of(incident))


def orders_at(unit: Unit) -> list[Order]:
    """For the screen of its station, which other units may share. Those that await a crew first."""
    entry, now = entry_of(unit), timezone.now()
    housed = (
        Q(unit=unit) | Q(unit__entry__station=entry.station_id)
        if entry and entry.station_id
        else Q(unit=unit)
    )
    is_current = Q(released_at=None) & (Q(assigned_at__gt=now - SHOWN_FOR) | Q(vehicle__status=Status.CALLED))
    is_recalled = Q(released_at__gt=now - _RECALL_SHOWN_FOR, left_at=None, arrived_at=None) & ~Q(
        ending=Assignment.Ending.DONE
    )
    recent = Assignment.objects.filter(
        housed, is_current | is_recalled, is_from_base=True, assigned_at__gt=now - timedelta(days=1)
    )
    pairs = dict.fromkeys(
        (one.incident, one.unit) for one in recent.select_related("incident", "unit").order_by("-id")
    )
    orders = filter(None, (order_for(*pair) for pair in pairs))
    return sorted(orders, key=lambda order: not order.is_awaited)


@lru_cache(256)
def _code_for(position: Position) -> str:
    """A `geo:` address (RFC 5870), which a phone opens in its own navigation, with no server to ask."""
    return str(segno.make_qr("geo:{:.5f},{:.5f}".format(*position)).svg_data_uri(scale=5, light="#fff"))
