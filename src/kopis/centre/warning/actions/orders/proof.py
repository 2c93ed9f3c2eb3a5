"""Asking each controller on layer 2 what came of an order."""

from datetime import timedelta
from functools import partial

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from kopis.centre.core import deadlines, live
from kopis.centre.warning import queries
from kopis.centre.warning.actions.devices import faults
from kopis.centre.warning.actions.network import errands
from kopis.centre.warning.actions.network.errands import MOST_SILENCES, Answers, Errand, Rank, our_time
from kopis.centre.warning.actions.orders import records
from kopis.centre.warning.models import Delivery, Fault, PublicWarning, Purpose
from kopis.centre.warning.planning.plan import channels
from kopis.protocols.jsvv import RESET, Layer, layer2
from kopis.protocols.jsvv.layer2.messages import MOST_RECIPIENTS

# A controller has 3 s to pass an order on (4.3.21), and most need far less.
_FIRST_QUESTION_AFTER = timedelta(seconds=3)
_AGAIN_AFTER = timedelta(seconds=5)
_GIVE_UP_SECONDS = 1800
_LONGEST_TRANSMISSION = timedelta(seconds=6)
_CLOCKS_STEP = timedelta(seconds=1)

_State = Delivery.State
_VERDICTS = {
    layer2.Result.PASSED: _State.DELIVERED,
    layer2.Result.QUEUED: _State.SENT,
    layer2.Result.STARTING: _State.SENT,
    layer2.Result.NO_ANSWER: _State.NO_ANSWER,
    layer2.Result.UNSUPPORTED: _State.UNABLE,
    layer2.Result.CANCELLED: _State.CANCELLED,
    layer2.Result.REPEAT: _State.IGNORED,
}


def can_answer(region: str) -> Q:
    is_served = (region, Layer.SECOND) in channels()
    return Q(device__dmr_address__isnull=False) if is_served else Q(pk__in=[])


def expect(warning: PublicWarning, deliveries: QuerySet[Delivery], sent_at: object) -> None:
    ask_at = timezone.now() + _FIRST_QUESTION_AFTER
    if deliveries.update(state=_State.SENT, sent_at=sent_at, ask_at=ask_at, silences=0):
        _given_up.start(warning.pk, _GIVE_UP_SECONDS)
        live.publish(errands.TOPIC)


def next_errand(region: str) -> Errand | None:
    """Warnings come before tests. Among those of one kind, whoever has waited longest is asked first."""
    due = Delivery.objects.filter(state=_State.SENT, ask_at__lte=timezone.now(), device__region=region)
    due = due.filter(device__dmr_address__isnull=False).order_by("ask_at", "id")
    lesser = [Purpose.TEST, Purpose.SILENT_TEST, Purpose.STOP]
    first = due.exclude(warning__purpose__in=lesser).first() or due.first()
    if not first or not (order := first.warning.order):
        return None
    batch = list(due.filter(warning=first.warning).select_related("device")[:MOST_RECIPIENTS])
    devices = [delivery.device for delivery in batch]
    return Errand(
        layer2.ProgressQuery(order), devices, Rank.DEVICE, partial(_note_answers, first.warning, batch)
    )


@transaction.atomic
def _note_answers(warning: PublicWarning, deliveries: list[Delivery], answers: Answers) -> None:
    records.take_turn()
    now = timezone.now()
    for delivery in deliveries:
        answer = answers.get(delivery.device_id)
        silences = 0 if answer else (delivery.silences or 0) + 1
        state = _verdict(warning, delivery, answer) if answer else _State.SENT
        changes: dict[str, object] = {"ask_at": now + _AGAIN_AFTER, "silences": silences}
        if state is _State.FAILED:  # the controller will not ignore it as a repeat
            changes["sent_at"] = None
        if silences >= MOST_SILENCES:
            state = _State.NO_ANSWER
        if state != _State.SENT:
            changes |= {"state": state, "settled_at": now}
        if state == _State.DONE and warning.order == RESET:  # it reports anew what it had silenced (4.3.20)
            faults.note(delivery.device, {Fault.Kind.FLAPPING: False})
        Delivery.objects.filter(pk=delivery.pk, state=_State.SENT, ask_at=delivery.ask_at).update(**changes)
    records.announce(warning)
    _conclude(warning)


def _verdict(warning: PublicWarning, delivery: Delivery, message: layer2.FromController) -> Delivery.State:
    """The controller tells of the last such order that it took, which may be an older one."""
    if not isinstance(answer := message.body, layer2.Progress):
        return _State.UNCONFIRMABLE
    if answer.result is layer2.Result.UNKNOWN:
        return _State.FAILED
    sent_at, taken_at = delivery.sent_at or timezone.now(), our_time(message, answer.received_at)
    is_older = taken_at < sent_at - _LONGEST_TRANSMISSION
    if delivery.blocked_until and delivery.blocked_until > sent_at:
        since_the_last = sent_at - delivery.blocked_until + timedelta(seconds=delivery.device.blocking_time)
        if is_older or since_the_last < 2 * _LONGEST_TRANSMISSION:
            return _State.IGNORED
    elif is_older and (delivery.blocked_until or taken_at < (warning.released_at or sent_at) - _CLOCKS_STEP):
        return _State.FAILED
    if answer.result in (layer2.Result.CONFIRMED, layer2.Result.DONE):
        if warning.purpose in (Purpose.STOP, Purpose.SILENT_TEST):
            return _State.DONE
        may_be_mute = delivery.device.faults.filter(kind=Fault.Kind.AUDIO).exists()
        return _State.DELIVERED if may_be_mute else _State.SOUNDED
    return _VERDICTS.get(answer.result, _State.FAILED)


def _conclude(warning: PublicWarning) -> None:
    if warning.deliveries.filter(state__in=[_State.SENT, *Delivery.UNSENT]).exists():
        return
    _given_up.cancel(warning.pk)
    counts = queries.tally(warning.deliveries.all())
    failed = sum(counts[state] for state in Delivery.FAILURES)
    confirmed = counts[_State.SOUNDED] + counts[_State.DONE]
    unknown = counts[_State.UNCONFIRMABLE] + counts[_State.DELIVERED]
    records.record("warning.proved", None, warning, confirmed=confirmed, failed=failed, unknown=unknown)
    if failed and warning.purpose not in (Purpose.TEST, Purpose.SILENT_TEST):
        records.alarm("warning.failures", warning, warning.region, failed=failed)


@deadlines.timer("warning.proof_given_up")
def _given_up(key: int) -> None:
    """Layer 2 was down all this time, or the device has been taken off it."""
    records.take_turn()
    warning = PublicWarning.objects.get(pk=key)
    if warning.deliveries.filter(state=_State.SENT).update(state=_State.NO_ANSWER, settled_at=timezone.now()):
        _conclude(warning)
