"""What a dispatcher does with vehicles on an incident."""

from collections.abc import Collection, Iterable
from datetime import datetime

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from kopis.centre.callout import alerts
from kopis.centre.callout.actions import crews
from kopis.centre.callout.actions.following import follow_unit, send
from kopis.centre.callout.means import means_for
from kopis.centre.callout.models import Alert, CallOut
from kopis.centre.core import journal
from kopis.centre.core.actors import CENTRE, Actor, account_of
from kopis.centre.core.errors import Refused
from kopis.centre.core.models import User
from kopis.centre.db import live
from kopis.centre.db.locks import Lock, lock
from kopis.centre.desks import actions as desks
from kopis.centre.incidents import actions as incidents
from kopis.centre.incidents.models import Assignment, Incident
from kopis.centre.proposals import cover
from kopis.centre.units.models import Unit, Vehicle
from kopis.centre.units.vehicle_types import GENERAL


@transaction.atomic
def call_out(wanted: Collection[Vehicle | Unit], incident: Incident, by: Actor) -> list[CallOut]:
    """All or none. A vehicle that is called to this incident already is not alerted again."""
    lock(Lock.UNITS)
    if not wanted:
        raise Refused(_("Choose at least one unit."))
    vehicles = dict.fromkeys(one if isinstance(one, Vehicle) else _first_of(one, incident) for one in wanted)
    if author := account_of(by):
        desks.note_called_out(incident, author)
    return send([incidents.assign(vehicle, incident, by) for vehicle in vehicles], author, by)


@transaction.atomic
def redirect(vehicle: Vehicle, away_from: int, incident: Incident, by: User) -> None:
    """Only from the incident that the dispatcher has seen it on. That one waits again, if it has no other."""
    alerts.lock_for([vehicle.unit_id])
    if vehicle.assignments.filter(released_at=None).exclude(incident__in=[away_from, incident.pk]).exists():
        raise Refused(_("{unit} has just been sent elsewhere. Look again.").format(unit=vehicle.label))
    desks.note_called_out(incident, by)
    assignment = incidents.assign(vehicle, incident, by, is_redirected=True)
    follow_unit(vehicle.unit_id)
    send([assignment], by, by)


def tell_of_gaps(calls: Iterable[CallOut], since: datetime) -> list[cover.Gap]:
    """After the transaction, since it asks the roads. Only the call-outs made `since` then count."""
    if not (fresh := [call for call in calls if call.started_at >= since]):
        return []
    gaps = cover.gaps_after([one.vehicle_id for call in fresh for one in call.assignments.all()])
    with transaction.atomic():
        for gap in gaps:
            journal.record("callout.uncovered", CENTRE, fresh[0].incident, **gap._asdict())
    return gaps


@transaction.atomic
def alert_again(call: CallOut, by: User) -> None:
    """By those means that are no longer being tried."""
    _hold(call, by)
    busy = {alert.means for alert in call.alerts.exclude(wait_until=None)}
    if idle := [means for means in means_for(call) if means not in busy]:
        journal.record("callout.again", by, call.incident, unit=call.unit.name)
    for means in idle:
        for earlier in call.alerts.filter(means=means):
            alerts.stop(earlier, withdraw=False)
        alerts.start(call, means, by)


@transaction.atomic
def confirm(call: CallOut, by: User) -> None:
    """The dispatcher has reached the unit another way. It must still turn out in time."""
    _hold(call, by)
    if not call.reached_at:
        call.reached_at = timezone.now()
        call.save(update_fields=["reached_at"])
        journal.record("callout.reached", by, call.incident, unit=call.unit.name)
    for alert in call.alerts.all():
        alerts.stop(alert, withdraw=False)
    crews.note_not_short(call)
    live.publish("units")


@transaction.atomic
def release(assignment: Assignment, by: User) -> None:
    """An alarm that has not left yet never will, unless another vehicle needs it."""
    alerts.lock_for([assignment.unit_id])
    incidents.release(assignment, by)
    follow_unit(assignment.unit_id)


def review_alerts(unit_id: int) -> None:
    alerts.lock_for([unit_id])
    sent = Assignment.objects.filter(unit=unit_id, released_at=None)
    for alert in Alert.objects.filter(call_out__assignments__in=sent).distinct():
        alerts.review(alert)


def _first_of(unit: Unit, incident: Incident) -> Vehicle:
    """The one that it has there already, else its first that is free. A ladder goes only when it is named."""
    if not (vehicles := list(unit.vehicles.all())):
        raise Refused(_("One of these units is not in the register."))
    there = [one.vehicle for one in unit.assignments.filter(incident=incident, released_at=None)]
    usual = [one for one in vehicles if one is vehicles[0] or one.type in GENERAL]
    return (there or [one for one in usual if one.status in Vehicle.FREE] or vehicles)[0]


def _hold(call: CallOut, by: User) -> None:
    alerts.lock_for([call.unit_id])
    call.refresh_from_db()
    incidents.hold_open(call.incident, "unit.call_out", by)
    if call.ended_at:
        raise Refused(_("{unit} is no longer being called out.").format(unit=call.unit))
