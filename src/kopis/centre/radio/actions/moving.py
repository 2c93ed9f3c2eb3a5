"""From the reports of a unit's radios to the status of the unit."""

from typing import Any

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from kopis.centre.core import journal
from kopis.centre.core.actors import Actor
from kopis.centre.core.errors import Refused
from kopis.centre.core.models import User
from kopis.centre.core.rights import require
from kopis.centre.db import live
from kopis.centre.db.locks import Lock, lock
from kopis.centre.incidents import actions as incidents
from kopis.centre.incidents.queries import incident_of
from kopis.centre.units.models import Radio, Unit
from kopis.protocols.ars import Activity, RadioKind

_Status = Unit.Status
_STATUS_OF: dict[str, Unit.Status] = {
    Activity.ON_THE_WAY: _Status.ON_THE_WAY,
    Activity.ON_SCENE: _Status.ON_SCENE,
    Activity.CONTAINED: _Status.ON_SCENE,
    Activity.EXTINGUISHED: _Status.ON_SCENE,
    Activity.RETURNING: _Status.RETURNING,
    Activity.AT_BASE: _Status.AT_BASE,
    Activity.READY: _Status.READY,
}
_FURTHEST_FIRST = (_Status.ON_SCENE, _Status.ON_THE_WAY, _Status.RETURNING)


def take_report(radio: Radio, activity: Activity, by: Actor) -> Unit | None:
    """Returns the radio's unit, if its status has changed."""
    unit = radio.unit
    is_news = activity != radio.activity or bool(unit and unit.status == _Status.CALLED)
    if is_news and activity is not Activity.LOCAL:
        radio.activity, radio.activity_at = activity, timezone.now()
        radio.save(update_fields=["activity", "activity_at"])
        live.publish("units")
    if not unit:
        return None
    incident = incident_of(unit)
    status = _status_after(unit, radio) if activity in _STATUS_OF else _Status(unit.status)
    has_moved = status != unit.status
    if has_moved:
        incidents.move_unit(unit, status, radio.call_sign, by)
    if is_news and not (has_moved and status.value == activity.value):
        facts: dict[str, Any] = {"unit": unit.name, "activity": activity, "call_sign": radio.call_sign}
        journal.record("radio.reported", by, incident or unit, **facts)
    return unit if has_moved else None


@transaction.atomic
def set_unit(unit: Unit, status: str, by: User) -> None:
    """The dispatcher's word for the whole unit. It overrules whatever its radios last said."""
    require(by, "radio.operate", unit.territory)
    if status not in _Status.values or status == _Status.CALLED:
        raise Refused(_("A unit can't be given this status by hand."))
    lock(Lock.UNITS)
    unit.radios.update(activity="", activity_at=None)
    incidents.move_unit(unit, _Status(status), "", by)
    live.publish("units")


def _status_after(unit: Unit, radio: Radio) -> Unit.Status:
    """A unit is where its furthest vehicle is."""
    reported = _STATUS_OF[radio.activity]
    # A late "ready" from the last trip must not undo a call-out.
    is_late = unit.status == _Status.CALLED and reported not in (_Status.ON_THE_WAY, _Status.ON_SCENE)
    if is_late or unit.status == _Status.UNAVAILABLE:
        return _Status(unit.status)
    vehicles = unit.radios.filter(kind=RadioKind.VEHICLE)
    if assignment := unit.assignments.filter(released_at=None).first():
        vehicles = vehicles.filter(activity_at__gte=assignment.assigned_at)
    all_reported = {reported, *(_STATUS_OF.get(vehicle.activity) for vehicle in vehicles)}
    if furthest := next((status for status in _FURTHEST_FIRST if status in all_reported), None):
        return furthest
    # Only a vehicle radio has the status "ready" (annex 5).
    return reported if radio.kind == RadioKind.VEHICLE else _Status.READY
