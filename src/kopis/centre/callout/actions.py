from collections.abc import Collection
from datetime import timedelta

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from kopis.centre.callout import alerts
from kopis.centre.callout.means import means_of
from kopis.centre.callout.models import Alert, CallOut
from kopis.centre.callout.parameters import TURNOUT_MINUTES
from kopis.centre.core import alarms, journal
from kopis.centre.core.actors import CENTRE
from kopis.centre.core.errors import Refused
from kopis.centre.core.models import User
from kopis.centre.db import live
from kopis.centre.db.locks import Lock, lock
from kopis.centre.desks import actions as desks
from kopis.centre.incidents import actions as incidents
from kopis.centre.incidents.models import Assignment, Incident
from kopis.centre.runtime import deadlines
from kopis.centre.runtime.models import Lane
from kopis.centre.units.models import Unit
from kopis.centre.units.queries import plan_of


@transaction.atomic
def call_out(units: Collection[Unit], incident: Incident, by: User) -> list[CallOut]:
    """Alerts each by its own means. One that is already called to this incident is not alerted again."""
    lock(Lock.UNITS)
    desks.note_called_out(incident, by)
    if not (assignments := [incidents.assign(unit, incident, by) for unit in units]):
        raise Refused(_("Choose at least one unit."))
    return [CallOut.objects.filter(assignment=each).first() or _start(each, by) for each in assignments]


@transaction.atomic
def alert_again(assignment: Assignment, by: User) -> None:
    """By those means that are no longer being tried."""
    call = _hold(assignment, by)
    busy = {alert.means for alert in call.alerts.exclude(wait_until=None)}
    if idle := [means for means in means_of(call.unit) if means not in busy]:
        journal.record("callout.again", by, assignment.incident, unit=call.unit.name)
    for means in idle:
        for earlier in call.alerts.filter(means=means):
            alerts.stop(earlier, withdraw=False)
        alerts.start(call, means, by)


@transaction.atomic
def confirm(assignment: Assignment, by: User) -> None:
    """The dispatcher has reached the unit another way. It must still turn out in time."""
    call = _hold(assignment, by)
    if not call.reached_at:
        call.reached_at = timezone.now()
        call.save(update_fields=["reached_at"])
        journal.record("callout.reached", by, assignment.incident, unit=call.unit.name)
    for alert in call.alerts.all():
        alerts.stop(alert, withdraw=False)
    live.publish("units")


@transaction.atomic
def release(assignment: Assignment, by: User) -> None:
    """An alarm that has not left yet never will."""
    alerts.lock_for(assignment.unit)
    incidents.release(assignment, by)
    for call in _not_turned_out().filter(assignment=assignment):
        _end(call, withdraw=True)


def turnout_minutes(unit: Unit) -> float:
    return plan_of(unit).turnout_minutes or TURNOUT_MINUTES[unit.kind].get(unit.region)


def review_alerts(unit: Unit) -> None:
    current = Alert.objects.filter(call_out__assignment__unit=unit, call_out__assignment__released_at=None)
    alerts.lock_for(unit)
    for alert in current:
        alerts.review(alert)


def note_moved(unit: Unit) -> None:
    """A unit that is on its way has heard its alarm, even if the confirmation was lost."""
    calls = CallOut.objects.filter(assignment__unit=unit).order_by("-id")
    if not (call := calls.first()) or call.turned_out_at:
        return
    alerts.lock_for(unit)
    if is_assigned := call.assignment.released_at is None:
        call.turned_out_at = timezone.now()
        call.save(update_fields=["turned_out_at"])
    _end(call, withdraw=not is_assigned)


def _start(assignment: Assignment, by: User) -> CallOut:
    unit = assignment.unit
    due_at = timezone.now() + timedelta(minutes=turnout_minutes(unit))
    call = CallOut.objects.create(assignment=assignment, author=by, turn_out_by=due_at)
    journal.record("callout.ordered", by, assignment.incident, unit=unit.name)
    _late.set(call.pk, due_at)
    if not (all_means := means_of(unit)):
        journal.record("callout.no_means", CENTRE, assignment.incident, unit=unit.name)
        alarms.notify("callout.no_means", call.pk, region=unit.region, unit=unit.name)
    for means in all_means:
        alerts.start(call, means, by)
    return call


def _hold(assignment: Assignment, by: User) -> CallOut:
    alerts.lock_for(assignment.unit)
    incidents.hold_open(assignment.incident, "unit.call_out", by)
    if not (call := _not_turned_out().filter(assignment=assignment, assignment__released_at=None).first()):
        raise Refused(_("{unit} is no longer being called out.").format(unit=assignment.unit))
    return call


def _not_turned_out() -> QuerySet[CallOut]:
    return CallOut.objects.filter(turned_out_at=None)


def _end(call: CallOut, *, withdraw: bool) -> None:
    _late.cancel(call.pk)
    alarms.clear("callout.late", call.pk)
    alarms.clear("callout.no_means", call.pk)
    for alert in call.alerts.all():
        alerts.stop(alert, withdraw=withdraw)


@deadlines.timer("callout.late", Lane.CALL_OUT)
def _late(call_out_id: int) -> None:
    lock(Lock.UNITS)
    for call in _not_turned_out().filter(pk=call_out_id, assignment__released_at=None):
        call.is_late = True
        call.save(update_fields=["is_late"])
        journal.record("callout.late", CENTRE, call.assignment.incident, unit=call.unit.name)
        alarms.notify("callout.late", call.pk, region=call.unit.region, unit=call.unit.name)
        live.publish("units")
