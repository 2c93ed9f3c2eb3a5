"""From what a vehicle reports, or a dispatcher says of it, to its status and the times of its trip."""

from datetime import datetime
from typing import Any

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from kopis.centre.core import journal
from kopis.centre.core.actors import Actor
from kopis.centre.core.errors import Refused
from kopis.centre.core.rights import require
from kopis.centre.incidents.actions.assignments import Ending, end, hold, note_changed, unbook
from kopis.centre.incidents.models import Assignment
from kopis.centre.units import actions as units
from kopis.centre.units.models import Status, Unit, Vehicle
from kopis.protocols.ars import Activity

LONGEST_DEFECT = 200
# What each report makes of a vehicle, and which time of its trip it gives.
MOVES = {
    Activity.ON_THE_WAY: (Status.ON_THE_WAY, "left_at"),
    Activity.ON_SCENE: (Status.ON_SCENE, "arrived_at"),
    Activity.CONTAINED: (Status.ON_SCENE, "contained_at"),
    Activity.EXTINGUISHED: (Status.ON_SCENE, "extinguished_at"),
    Activity.RETURNING: (Status.RETURNING, "departed_at"),
    Activity.AT_BASE: (Status.AT_BASE, "back_at"),
    Activity.READY: (Status.READY, "back_at"),
}
_HOME = (Status.AT_BASE, Status.READY)


def take_report(vehicle: Vehicle, activity: Activity, call_sign: str, by: Actor, at: datetime) -> None:
    """`activity` is one of `MOVES`. A report that changes nothing is put on record, if it is news."""
    trip, status = hold(vehicle), MOVES[activity][0]
    trip = trip or (_join_own_unit(vehicle, by) if activity is Activity.ON_SCENE else None)
    facts: dict[str, Any] = {"unit": vehicle.label, "activity": activity, "call_sign": call_sign or "—"}
    if activity is Activity.ON_THE_WAY and vehicle.status != Status.CALLED:
        # Annex 5: status 1 is also a radio check.
        if vehicle.status != Status.ON_THE_WAY:
            Vehicle.objects.filter(pk=vehicle.pk).update(checked_at=at)
            journal.record("unit.checked", by, trip.incident if trip else vehicle.unit, **facts)
    elif vehicle.status == Status.UNAVAILABLE or (trip and _is_of_the_last_trip(vehicle, trip, activity)):
        if status in _HOME:
            Vehicle.objects.filter(pk=vehicle.pk).update(is_out=False)
        journal.record("unit.reported", by, trip.incident if trip else vehicle.unit, **facts)
    else:
        _move(vehicle, trip, activity, call_sign, by, at)


@transaction.atomic
def set_vehicle(vehicle: Vehicle, status: str, by: Actor, defect: str = "") -> None:
    """The dispatcher's word. It overrules whatever the vehicle last said."""
    require(by, "unit.report", vehicle.unit.territory)
    if status not in (*MOVES, Status.UNAVAILABLE):
        raise Refused(_("A unit can't be given this status by hand."))
    if len(defect) > LONGEST_DEFECT:
        raise Refused(_("The text must have {low} to {high} characters.").format(low=0, high=LONGEST_DEFECT))
    trip = hold(vehicle)
    if status != Status.UNAVAILABLE:
        _move(vehicle, trip, Activity(status), "", by, timezone.now())
    elif (vehicle.status, vehicle.defect) != (status, defect):
        _take_off(vehicle, trip, by)
        vehicle.defect = defect
        units.set_status(vehicle, Status.UNAVAILABLE)
        about = trip.incident if trip else vehicle.unit
        journal.record("unit.moved", by, about, unit=vehicle.label, status=status, call_sign=defect or "—")


@transaction.atomic
def set_unit(unit: Unit, status: str, by: Actor) -> None:
    """For all its vehicles that are in service; a status away from the base only for those that are sent."""
    require(by, "unit.report", unit.territory)
    trips = {vehicle: hold(vehicle) for vehicle in unit.vehicles.all()}
    usable = [vehicle for vehicle in trips if vehicle.status != Status.UNAVAILABLE]
    is_off = status == Status.UNAVAILABLE
    if Unit.objects.filter(pk=unit.pk, is_out_of_service=not is_off).update(is_out_of_service=is_off):
        journal.record("unit.moved", by, unit, unit=unit.name, status=status, call_sign="—")
    if is_off:
        for vehicle in usable:
            _take_off(vehicle, trips[vehicle], by)
            if trips[vehicle]:
                units.set_status(vehicle, Status.RETURNING if vehicle.is_out else Status.READY)
    else:
        sent = [vehicle for vehicle in usable if trips[vehicle]]
        for vehicle in (usable if status in _HOME else sent or usable[:1]) or list(trips)[:1]:
            set_vehicle(vehicle, status, by)
    units.sum_up(unit)


def _is_of_the_last_trip(vehicle: Vehicle, trip: Assignment, activity: Activity) -> bool:
    """Such a report must not undo a call-out, nor contain a fire that the crew has not seen."""
    if vehicle.status != Status.CALLED:
        return False
    return MOVES[activity][0] not in (Status.ON_THE_WAY, Status.ON_SCENE) or (
        not trip.is_from_base and activity in (Activity.CONTAINED, Activity.EXTINGUISHED)
    )


def _join_own_unit(vehicle: Vehicle, by: Actor) -> Assignment | None:
    """A crew often takes one more vehicle. It has left after the alarm, and its unit has one incident."""
    sent = list(vehicle.unit.assignments.filter(released_at=None).order_by("id"))
    if vehicle.state not in _HOME or len({one.incident_id for one in sent}) != 1:
        return None
    if not vehicle.checked_at or vehicle.checked_at < max(sent[0].assigned_at, vehicle.status_at):
        return None
    journal.record("unit.joined", by, sent[0].incident, unit=vehicle.label)
    return Assignment.objects.create(
        incident=sent[0].incident,
        unit=vehicle.unit,
        vehicle=vehicle,
        crew=vehicle.crew,
        assigned_at=sent[0].assigned_at,
        left_at=vehicle.checked_at,
    )


def _move(
    vehicle: Vehicle, trip: Assignment | None, activity: Activity, call_sign: str, by: Actor, at: datetime
) -> None:
    status, time = MOVES[activity]
    is_timed = _note_time(trip or _released_on_the_road(vehicle, activity), time, at)
    if trip and status in _HOME:
        end(trip, Ending.DONE if trip.has_arrived else Ending.RECALLED)
    about = trip.incident if trip else vehicle.unit
    facts: dict[str, Any] = {"unit": vehicle.label, "call_sign": call_sign or "—"}
    if has_moved := status != vehicle.status:
        units.set_status(vehicle, status)
        journal.record("unit.moved", by, about, status=status, **facts)
    if is_timed and status.value != activity.value:
        journal.record("radio.reported", by, about, activity=activity, **facts)
    if trip and (has_moved or is_timed):
        note_changed(trip.incident)


def _released_on_the_road(vehicle: Vehicle, activity: Activity) -> Assignment | None:
    """Its report needs the time of its return."""
    last = vehicle.assignments.order_by("id").last() if vehicle.is_out else None
    return last if last and last.has_turned_out and MOVES[activity][0] in _HOME else None


def _note_time(trip: Assignment | None, time: str, at: datetime) -> bool:
    """The first report of each kind counts."""
    if not trip or getattr(trip, time):
        return False
    setattr(trip, time, max(at, trip.assigned_at))
    trip.save(update_fields=[time])
    return True


def _take_off(vehicle: Vehicle, trip: Assignment | None, by: Actor) -> None:
    for booking in vehicle.bookings.all():
        unbook(booking, by)
    if trip:
        end(trip, Ending.DONE if vehicle.status == Status.RETURNING else Ending.TAKEN_AWAY)
        journal.record("unit.released", by, trip.incident, unit=vehicle.label)
        note_changed(trip.incident)
