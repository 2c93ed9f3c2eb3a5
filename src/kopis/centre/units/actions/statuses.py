"""Where vehicles are. A status is set by one who holds the lock of the units, and records why."""

from collections.abc import Iterable
from datetime import datetime
from typing import NamedTuple

from django.db import connection, transaction
from django.utils import timezone

from kopis.centre.core.subjects import subject_of
from kopis.centre.db import live
from kopis.centre.units.models import Status, Unit, Vehicle

# It runs dozens of times a second.
_MOVE = (
    "UPDATE radio_vehicle SET latitude = %s, longitude = %s, position_at = %s"
    " WHERE id = %s AND (position_at IS NULL OR position_at <= %s)"
)
_FURTHEST_FIRST = (Status.ON_SCENE, Status.ON_THE_WAY, Status.CALLED, Status.RETURNING)


class Fix(NamedTuple):
    vehicle_id: int
    latitude: float
    longitude: float
    at: datetime


@transaction.atomic
def note_positions(fixes: Iterable[Fix]) -> None:
    """Only the latest is kept, outside the journal. Maps ask every few seconds, so nobody is told."""
    with connection.cursor() as cursor:
        for key, latitude, longitude, moment in sorted(fixes):
            at = connection.ops.adapt_datetimefield_value(moment)
            cursor.execute(_MOVE, [latitude, longitude, at, key, at])


def set_status(vehicle: Vehicle, status: Status) -> None:
    """Being called out, or taken out of service, moves it nowhere."""
    vehicle.status, vehicle.status_at = status, timezone.now()
    if status not in (Status.CALLED, Status.UNAVAILABLE):
        vehicle.is_out = status not in (Status.READY, Status.AT_BASE)
    if status != Status.UNAVAILABLE:
        vehicle.defect = ""
    vehicle.save(update_fields=["status", "status_at", "is_out", "defect"])
    sum_up(vehicle.unit)


def sum_up(unit: Unit) -> None:
    """A unit is where its furthest vehicle on an incident is, or else the one that has moved last."""
    usable = unit.vehicles.exclude(status=Status.UNAVAILABLE).order_by("-status_at")
    at_work = usable.filter(assignments__isnull=False, assignments__released_at=None)
    working = set(at_work.values_list("status", flat=True))
    found = [*filter(working.__contains__, _FURTHEST_FIRST), *usable.values_list("status", flat=True)[:1]]
    unit.refresh_from_db(fields=["status", "is_out_of_service"])
    status = found[0] if found and not unit.is_out_of_service else Status.UNAVAILABLE
    if status != unit.status:
        unit.status, unit.status_at = status, timezone.now()
        unit.save(update_fields=["status", "status_at"])
    live.publish("units", subject_of(unit))
