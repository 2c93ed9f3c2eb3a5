from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from kopis.centre.core import journal
from kopis.centre.core.actors import Actor
from kopis.centre.core.errors import Refused
from kopis.centre.core.models import User
from kopis.centre.core.rights import require
from kopis.centre.db.locks import Lock, lock
from kopis.centre.incidents.actions.incidents import hold_open
from kopis.centre.incidents.models import Assignment, Incident
from kopis.centre.units import actions as units
from kopis.centre.units.models import Unit


@transaction.atomic
def assign(unit: Unit, incident: Incident, by: User) -> Assignment:
    """Assigning a unit again to its own incident changes nothing. One on its way home leaves the other."""
    lock(Lock.UNITS)
    hold_open(incident, "unit.call_out", by)
    require(by, "unit.call_out", unit.territory)
    current = _hold(unit)
    if unit.status == Unit.Status.UNAVAILABLE:
        raise Refused(_("{unit} is out of service.").format(unit=unit))
    if current and unit.status == Unit.Status.RETURNING:
        _end(current)
        journal.record("unit.released", by, current.incident, unit=unit.name)
    elif current and current.incident != incident:
        raise Refused(_("{unit} is assigned to {incident}.").format(unit=unit, incident=current.incident))
    elif current:
        return current
    units.set_status(unit, Unit.Status.CALLED)
    return Assignment.objects.create(incident=incident, unit=unit)


@transaction.atomic
def release(assignment: Assignment, by: User) -> None:
    """A unit that has left its base is not ready until it is back."""
    lock(Lock.UNITS)
    hold_open(assignment.incident, "unit.call_out", by)
    if _hold(unit := assignment.unit) == assignment:
        _end(assignment)
        units.set_status(
            unit, Unit.Status.READY if unit.status == Unit.Status.CALLED else Unit.Status.RETURNING
        )
        journal.record("unit.released", by, assignment.incident, unit=unit.name)


@transaction.atomic
def move_unit(unit: Unit, status: Unit.Status, call_sign: str, by: Actor) -> None:
    """The unit's own report. Back at its base, or out of service, it leaves its incident."""
    assignment = _hold(unit)
    if status == unit.status:
        return
    units.set_status(unit, status)
    about = assignment.incident if assignment else unit
    journal.record("unit.moved", by, about, unit=unit.name, status=status, call_sign=call_sign or "—")
    if assignment and status in (Unit.Status.READY, Unit.Status.AT_BASE, Unit.Status.UNAVAILABLE):
        _end(assignment)


def _hold(unit: Unit) -> Assignment | None:
    lock(Lock.UNITS)
    unit.refresh_from_db()
    return unit.assignments.filter(released_at=None).first()


def _end(assignment: Assignment) -> None:
    assignment.released_at = timezone.now()
    assignment.save(update_fields=["released_at"])
