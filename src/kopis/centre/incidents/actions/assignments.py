"""Vehicles come onto an incident and off it. The lock of the units guards all of it."""

from django.db import transaction
from django.db.models import F
from django.utils import timezone
from django.utils.translation import gettext as _

from kopis.centre.core import journal
from kopis.centre.core.actors import Actor
from kopis.centre.core.errors import Refused
from kopis.centre.core.rights import require
from kopis.centre.core.subjects import subject_of
from kopis.centre.db import live
from kopis.centre.db.locks import Lock, lock
from kopis.centre.incidents.actions.incidents import announce, hold_open, note_fire_sent
from kopis.centre.incidents.actions.urgency import watch_urgent
from kopis.centre.incidents.models import Assignment, Booking, Incident, Serial
from kopis.centre.units import actions as units
from kopis.centre.units.models import Status, Vehicle

Ending = Assignment.Ending


@transaction.atomic
def assign(vehicle: Vehicle, incident: Incident, by: Actor, *, is_redirected: bool = False) -> Assignment:
    """Assigning it again to its own incident changes nothing. One on its way home leaves the other."""
    lock(Lock.UNITS)
    hold_open(incident, "unit.call_out", by)
    require(by, "unit.call_out", vehicle.unit.territory)
    current = hold(vehicle)
    if vehicle.state == Status.UNAVAILABLE or vehicle.removed_at:
        raise Refused(_("{unit} is out of service.").format(unit=vehicle.label))
    if current and vehicle.status == Status.RETURNING:
        end(current, Ending.DONE)
        journal.record("unit.released", by, current.incident, unit=vehicle.label)
    elif current and current.incident == incident:
        return current
    elif current and not is_redirected:
        raise Refused(
            _("{unit} is assigned to {incident}.").format(unit=vehicle.label, incident=current.incident)
        )
    elif current and current.incident.priority < incident.priority:
        words = _("{unit} is on {incident}, which is graver. To take it away, release it there.")
        raise Refused(words.format(unit=vehicle.label, incident=current.incident))
    elif current:
        end(current, Ending.TAKEN_AWAY)
        journal.record("unit.redirected", by, current.incident, unit=vehicle.label, to=incident.pk)
    assignment = Assignment.objects.create(
        incident=incident,
        unit=vehicle.unit,
        vehicle=vehicle,
        crew=vehicle.crew,
        is_from_base=not vehicle.is_out,
    )
    units.set_status(vehicle, Status.CALLED)
    vehicle.bookings.filter(incident=incident).delete()
    number(incident)
    note_fire_sent(incident)
    for each in {incident, current.incident if current else incident}:
        note_changed(each)
    return assignment


@transaction.atomic
def release(assignment: Assignment, by: Actor) -> None:
    """A vehicle that has left its base is not ready until it is back."""
    lock(Lock.UNITS)
    hold_open(assignment.incident, "unit.call_out", by)
    if (current := hold(vehicle := assignment.vehicle)) != assignment or not current:
        return
    end(current, Ending.DONE if current.has_arrived else Ending.RECALLED)
    if vehicle.status != Status.RETURNING:
        units.set_status(vehicle, Status.RETURNING if vehicle.is_out else Status.READY)
    units.sum_up(vehicle.unit)
    kind = "unit.released" if current.has_arrived else "unit.recalled"
    journal.record(kind, by, assignment.incident, unit=vehicle.label)
    note_changed(assignment.incident)


def unbook(booking: Booking, by: Actor) -> None:
    journal.record("unit.unbooked", by, booking.incident, unit=booking.vehicle.label)
    booking.delete()
    announce(booking.incident)
    live.publish("units", subject_of(booking.vehicle.unit))


def number(incident: Incident) -> None:
    """The next of its region's year, for good. For one who holds the incident and the lock of the units."""
    if incident.record_number or not incident.region:
        return
    year = timezone.localdate(incident.opened_at).year
    Serial.objects.get_or_create(region=incident.region, year=year)
    (serials := Serial.objects.filter(region=incident.region, year=year)).update(last=F("last") + 1)
    incident.record_number = f"{incident.region}-{year}-{serials.get().last:05}"
    incident.words = f"{incident.words} {incident.record_number.lower()}"
    incident.save(update_fields=["record_number", "words"])


def hold(vehicle: Vehicle) -> Assignment | None:
    """Reads the vehicle afresh, and gives its open assignment."""
    lock(Lock.UNITS)
    vehicle.refresh_from_db()
    return vehicle.assignments.filter(released_at=None).first()


def end(assignment: Assignment, ending: Assignment.Ending) -> None:
    assignment.released_at, assignment.ending = timezone.now(), ending
    assignment.save(update_fields=["released_at", "ending"])


def note_changed(incident: Incident) -> None:
    watch_urgent(incident)
    announce(incident)
    live.publish(subject_of(incident))
