from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from kopis.centre.core import journal, live
from kopis.centre.core.errors import Refused
from kopis.centre.core.models import User
from kopis.centre.core.rights import require
from kopis.centre.incidents.actions.incidents import hold_open
from kopis.centre.incidents.models import Assignment, Incident, Unit
from kopis.centre.places.queries import locate


@transaction.atomic
def add_unit(name: str, kind: Unit.Kind, latitude: float, longitude: float, by: User | None) -> Unit:
    if not (location := locate(latitude, longitude)):
        raise Refused(_("{name} is not in the country.").format(name=name))
    unit = Unit(name=name, kind=kind, latitude=latitude, longitude=longitude)
    unit.region, unit.municipality = location.region, location.municipality
    require(by, "unit.manage", unit.territory)
    unit.save()
    journal.record("unit.added", by, unit, unit=name)
    return unit


@transaction.atomic
def assign(unit: Unit, incident: Incident, by: User) -> Assignment:
    """Assigning a unit again to its own incident changes nothing."""
    hold_open(incident, "unit.call_out", by)
    require(by, "unit.call_out", unit.territory)
    if current := _hold(unit):
        if current.incident != incident:
            raise Refused(_("{unit} is assigned to {incident}.").format(unit=unit, incident=current.incident))
        return current
    _set_status(unit, Unit.Status.CALLED)
    return Assignment.objects.create(incident=incident, unit=unit)


@transaction.atomic
def release(assignment: Assignment, by: User) -> None:
    hold_open(assignment.incident, "unit.call_out", by)
    if _hold(assignment.unit) == assignment:
        _end(assignment)
        _set_status(assignment.unit, Unit.Status.READY)
        journal.record("unit.released", by, assignment.incident, unit=assignment.unit.name)


@transaction.atomic
def move_unit(unit: Unit, status: Unit.Status, call_sign: str) -> None:
    """The unit's own report. Back at its base, it leaves its incident."""
    assignment = _hold(unit)
    if status == unit.status:
        return
    _set_status(unit, status)
    about = assignment.incident if assignment else unit
    journal.record("unit.moved", None, about, unit=unit.name, status=status, call_sign=call_sign)
    if assignment and status == Unit.Status.READY:
        _end(assignment)


def _hold(unit: Unit) -> Assignment | None:
    unit.refresh_from_db(from_queryset=Unit.objects.select_for_update())
    return unit.assignments.filter(released_at=None).first()


def _set_status(unit: Unit, status: Unit.Status) -> None:
    unit.status, unit.status_at = status, timezone.now()
    unit.save(update_fields=["status", "status_at"])
    live.publish("units")


def _end(assignment: Assignment) -> None:
    assignment.released_at = timezone.now()
    assignment.save(update_fields=["released_at"])
