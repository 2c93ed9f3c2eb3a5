"""The life of one alert: sent, awaited, sent again, and at last given up aloud."""

from collections.abc import Iterable
from datetime import timedelta
from typing import Any

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from kopis.centre.callout import summonses
from kopis.centre.callout.means import WAYS
from kopis.centre.callout.models import TO_MEMBERS, Alert, CallOut
from kopis.centre.callout.parameters import TRIES
from kopis.centre.core import alarms, journal
from kopis.centre.core.actors import CENTRE, Actor
from kopis.centre.core.errors import Refused
from kopis.centre.core.subjects import subject_of
from kopis.centre.db import live
from kopis.centre.db.locks import Lock, lock, lock_numbers
from kopis.centre.messaging import actions as messaging
from kopis.centre.runtime import deadlines
from kopis.centre.runtime.models import Lane
from kopis.centre.units.models import Means
from kopis.errors import KopisError

_LONGEST_QUEUE = timedelta(seconds=35)
_LOOK_EVERY_SECONDS, _LOOK_AT_TEXTS_SECONDS = 1, 3
_State = Alert.State


def lock_for(unit_ids: Iterable[int], *other_numbers: str) -> None:
    """Withdrawing a text needs its number. That is locked first, so that no STOP waits meanwhile."""
    lock(Lock.UNITS)
    calls = CallOut.objects.filter(unit__in=unit_ids, ended_at=None)
    lock_numbers(*other_numbers, *messaging.numbers_at_operators(summonses.messages_of(*calls)))


def start(call_out: CallOut, means: Means, by: Actor) -> None:
    _send(Alert.objects.create(call_out=call_out, means=means), by)


def review(alert: Alert) -> None:
    """A confirmation counts even after the alert was given up on."""
    if alert.state in (*Alert.ARRIVED, _State.CANCELLED) or not alert.carriers:
        return
    way, region = WAYS[alert.means], alert.call_out.unit.region
    progress = way.progress(alert)
    if is_delivered := progress == _State.DELIVERED:
        progress = _State.SENT
    if progress in Alert.ARRIVED:
        if alert.state == _State.QUEUED:  # a quick answer overtakes the word that the alert has left
            _move(alert, _State.SENT, "callout.sent")
        _close(alert, progress, "callout.arrived")
    elif not alert.wait_until:
        if progress == _State.SENT and alert.state == _State.QUEUED:
            _move(alert, progress, "callout.sent")
    elif progress == _State.SENT and alert.state == _State.QUEUED:
        alert.wait_until = timezone.now() + timedelta(seconds=way.patience(region))
        _move(alert, _State.SENT, "callout.sent")
        _look.start(alert.pk, _LOOK_EVERY_SECONDS)
    elif progress in Alert.FAILED:
        _fail(alert, progress, may_repeat=True)
    elif timezone.now() < alert.wait_until:
        is_settled = alert.means in TO_MEMBERS and progress == _State.SENT  # an answer wakes it anyway
        left = (alert.wait_until - timezone.now()).total_seconds()
        _look.start(alert.pk, min(left, _LOOK_AT_TEXTS_SECONDS) if is_settled else _LOOK_EVERY_SECONDS)
    elif progress == _State.QUEUED:
        _fail(alert, _State.NOT_SENT, may_repeat=False)
    else:
        _fail(alert, _State.UNANSWERED, may_repeat=way.repeats_when_silent)
    if is_delivered and alert.state == _State.SENT:
        _move(alert, _State.DELIVERED, "")


def stop(alert: Alert, *, withdraw: bool) -> None:
    """Nothing more is awaited. A first try that is still on its way goes on, unless it is withdrawn."""
    alarms.clear("callout.unanswered", alert.pk)
    alarms.clear("callout.not_sent", alert.pk)
    way = WAYS[alert.means]
    (way.withdraw if withdraw else way.drop_repeats)(alert)
    if withdraw and alert.state == _State.QUEUED:
        _close(alert, _State.CANCELLED, "callout.cancelled")
    elif alert.wait_until:
        _close(alert, _State(alert.state) if alert.tries == 1 else _State.SENT)


@deadlines.timer("callout.look", Lane.CALL_OUT)
def _look(alert_id: int) -> None:
    lock(Lock.UNITS)
    for alert in Alert.objects.filter(pk=alert_id):
        lock_for([alert.call_out.unit_id])
        review(alert)


def _send(alert: Alert, by: Actor) -> None:
    """One means that fails does not hold up the others."""
    way, unit = WAYS[alert.means], alert.call_out.unit
    try:
        with transaction.atomic():
            if not way.reaches(unit):
                raise Refused(_("The register has nothing for it."))
            carriers = way.send(alert, by)
    except KopisError as error:
        alert.cause = str(error)
        _give_up(alert, _State.NOT_SENT)
        return
    alert.carriers, alert.tries = alert.carriers + carriers, alert.tries + 1
    alert.wait_until = timezone.now() + _LONGEST_QUEUE
    _move(alert, _State.QUEUED, "callout.repeated" if alert.tries > 1 else "")
    _look.start(alert.pk, _LOOK_EVERY_SECONDS)


def _fail(alert: Alert, state: Alert.State, *, may_repeat: bool) -> None:
    way = WAYS[alert.means]
    if not way.confirms and state == _State.UNANSWERED and _another_has_arrived(alert):
        _close(alert, _State.SENT)
    elif may_repeat and state == _State.UNANSWERED and alert.tries < TRIES.get(alert.call_out.unit.region):
        _send(alert, CENTRE)
    else:
        # A dispatcher will now reach them another way. After a rule's call-out there may be none.
        if state == _State.NOT_SENT and alert.call_out.author_id:
            way.withdraw(alert)
        _give_up(alert, state)


def _another_has_arrived(alert: Alert) -> bool:
    return alert.call_out.alerts.filter(state__in=Alert.ARRIVED).exists()


def _give_up(alert: Alert, state: Alert.State) -> None:
    kind = "callout.not_sent" if state == _State.NOT_SENT else "callout.unanswered"
    _close(alert, state, kind)
    unit = alert.call_out.unit
    alarms.notify(kind, alert.pk, region=unit.region, unit=unit.name, means=alert.means)


def _close(alert: Alert, state: Alert.State, kind: str = "") -> None:
    alert.wait_until = None
    _look.cancel(alert.pk)
    if state in Alert.ARRIVED:
        WAYS[alert.means].drop_repeats(alert)
        alarms.clear("callout.unanswered", alert.pk)
    _move(alert, state, kind)


def _move(alert: Alert, state: Alert.State, kind: str) -> None:
    alert.state = state
    alert.save()
    if kind:
        facts: dict[str, Any] = {"unit": alert.call_out.unit.name, "means": alert.means, "state": state}
        journal.record(kind, CENTRE, alert.call_out.incident, detail=WAYS[alert.means].detail(alert), **facts)
    live.publish("units", subject_of(alert.call_out.incident))
