from datetime import timedelta

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from kopis.centre.callout.models import CallOut
from kopis.centre.core import alarms, database, deadlines, journal, live
from kopis.centre.core.errors import Refused
from kopis.centre.core.models import User
from kopis.centre.core.parameters import Parameter
from kopis.centre.incidents import actions as incidents
from kopis.centre.incidents.models import Assignment, Incident, Unit
from kopis.centre.radio import actions as radio
from kopis.centre.radio.models import AlarmReceiver, ToneCall
from kopis.protocols import ars

CONFIRMATION_SECONDS = Parameter(
    "callout.confirmation_seconds",
    gettext_lazy("Seconds to wait for a unit to confirm its alarm"),
    10,
    (2, 120),
    True,
)
TRIES = Parameter("callout.tries", gettext_lazy("How many times a unit's alarm is sent"), 3, (1, 10), True)
_FRESH_FOR = timedelta(seconds=30)


@transaction.atomic
def call_out(unit: Unit, incident: Incident, alerting: ars.Alerting, by: User) -> CallOut:
    """A second click while the first alarm is awaited sends nothing more."""
    database.take_turn("callout")
    assignment = incidents.assign(unit, incident, by)
    if awaited := assignment.call_outs.filter(state__in=CallOut.AWAITED).first():
        return awaited
    if not (receiver := AlarmReceiver.objects.filter(unit=unit).first()):
        raise Refused(_("{unit} has no alarm receiver in the register.").format(unit=unit))
    call = radio.queue_call(ars.alarm_sequence(receiver.address, alerting), unit.region, _FRESH_FOR)
    out = CallOut.objects.create(assignment=assignment, call=call)
    _overdue.set(out.pk, call.expires_at)
    _move(out, CallOut.State.QUEUED, "callout.ordered", by)
    return out


@transaction.atomic
def release(assignment: Assignment, by: User) -> None:
    """An alarm that has not left yet never will."""
    database.take_turn("callout")
    incidents.release(assignment, by)
    for out in assignment.call_outs.filter(state__in=CallOut.AWAITED):
        _finish(out, CallOut.State.CANCELLED, "callout.cancelled")


def note_sent(call: ToneCall) -> None:
    for out in _awaited().filter(call=call):
        _overdue.start(out.pk, CONFIRMATION_SECONDS.get(call.region))
        _move(out, CallOut.State.SENT, "callout.sent")


def note_confirmed(unit: Unit) -> None:
    """Also after the last try has been given up on."""
    database.take_turn("callout")
    open_to_it = [*CallOut.AWAITED, CallOut.State.UNANSWERED]
    for out in CallOut.objects.filter(
        assignment__unit=unit, assignment__released_at=None, state__in=open_to_it
    ):
        _finish(out, CallOut.State.CONFIRMED, "callout.confirmed")


@deadlines.timer("callout.overdue")
def _overdue(call_out_id: int) -> None:
    for out in _awaited().filter(pk=call_out_id):
        region = out.call.region
        if out.state == CallOut.State.QUEUED:
            _give_up(out, CallOut.State.NOT_SENT, "callout.not_sent")
        elif out.tries >= TRIES.get(region):
            _give_up(out, CallOut.State.UNANSWERED, "callout.unanswered")
        else:
            out.call, out.tries = radio.queue_call(out.call.tones, region, _FRESH_FOR), out.tries + 1
            _overdue.set(out.pk, out.call.expires_at)
            _move(out, CallOut.State.QUEUED, "callout.repeated")


def _awaited() -> QuerySet[CallOut]:
    database.take_turn("callout")
    return CallOut.objects.filter(state__in=CallOut.AWAITED)


def _give_up(out: CallOut, state: CallOut.State, kind: str) -> None:
    _finish(out, state, kind)
    alarms.notify(kind, out.pk, region=out.call.region, unit=out.assignment.unit.name)


def _finish(out: CallOut, state: CallOut.State, kind: str) -> None:
    radio.withdraw(out.call)
    _overdue.cancel(out.pk)
    _move(out, state, kind)


def _move(out: CallOut, state: CallOut.State, kind: str, by: User | None = None) -> None:
    out.state = state
    out.save()
    journal.record(kind, by, out.assignment.incident, unit=out.assignment.unit.name, tones=out.call.tones)
    live.publish("units")
