"""Asking each controller on layer 2 what came of an order."""

from datetime import datetime, timedelta
from functools import partial

from django.db import transaction
from django.db.models import Case, Q, QuerySet, When
from django.utils import timezone

from kopis.centre.db import live
from kopis.centre.db.locks import Lock, lock
from kopis.centre.runtime import deadlines
from kopis.centre.runtime.models import Lane
from kopis.centre.warning.actions.devices import faults
from kopis.centre.warning.actions.network import questions
from kopis.centre.warning.actions.network.questions import MOST_SILENCES, Answers, Question, Rank
from kopis.centre.warning.actions.orders import outcome, records
from kopis.centre.warning.models import Delivery, Device, Fault, Kind, PublicWarning, Purpose
from kopis.centre.warning.planning import mains
from kopis.centre.warning.planning.ability import duration
from kopis.centre.warning.planning.plan import channels
from kopis.protocols.jsvv import RESET, Layer, Order, layer2
from kopis.protocols.jsvv.layer2 import Result
from kopis.protocols.jsvv.layer2.messages import MOST_RECIPIENTS

# A controller has 3 s to pass an order on (4.3.21), and most need far less.
_FIRST_QUESTION_AFTER = timedelta(seconds=3)
_AGAIN_AFTER, _AGAIN_AT_THE_LATEST = timedelta(seconds=5), timedelta(seconds=60)
_GIVE_UP_SECONDS = 1800
_MOST_SILENCES_IN_A_CROWD = 3 * MOST_SILENCES
_LONGEST_TRANSMISSION = timedelta(seconds=6)
_CLOCKS_STEP = timedelta(seconds=2)

_State, _Reason = Delivery.State, Delivery.Reason
_Verdict = tuple[Delivery.State, str]
_VERDICTS: dict[Result, _Verdict] = {
    Result.CONFIRMED: (_State.SOUNDED, ""),
    Result.DONE: (_State.SOUNDED, ""),
    Result.CONFIRMED_IN_PART: (_State.PARTLY, ""),
    Result.MUTE: (_State.DOUBTFUL, _Reason.AUDIO),
    Result.PASSED: (_State.DELIVERED, ""),
    Result.PASSED_IN_PART: (_State.DELIVERED, ""),
    Result.QUEUED: (_State.SENT, _Reason.BUSY),
    Result.STARTING: (_State.SENT, _Reason.BUSY),
    Result.NO_ANSWER: (_State.NO_ANSWER, ""),
    Result.UNSUPPORTED: (_State.UNABLE, ""),
    Result.CANCELLED: (_State.CANCELLED, _Reason.STOPPED),
    Result.REPEAT: (_State.IGNORED, _Reason.BLOCKED),
    Result.QUEUE_FULL: (_State.FAILED, _Reason.BUSY),
}
_URGENCY = Case(
    When(warning__purpose=Purpose.STOP, then=0),
    When(warning__purpose__in=[Purpose.TEST, Purpose.SILENT_TEST], then=2),
    default=1,
)


def can_answer(network: str) -> Q:
    is_served = (network, Layer.SECOND) in channels()
    return Q(device__dmr_address__isnull=False) if is_served else Q(pk__in=[])


def expect(warning: PublicWarning, deliveries: QuerySet[Delivery], sent_at: object) -> None:
    ask_at = timezone.now() + _FIRST_QUESTION_AFTER
    if deliveries.update(state=_State.SENT, reason="", sent_at=sent_at, ask_at=ask_at, silences=0):
        _given_up.start(warning.pk, _GIVE_UP_SECONDS)
        live.publish(questions.TOPIC)


def next_question(network: str) -> Question | None:
    """STOP comes first and tests last. Otherwise, whoever has waited longest is asked first."""
    due = Delivery.objects.filter(
        state=_State.SENT,
        ask_at__lte=timezone.now(),
        device__network=network,
        device__dmr_address__isnull=False,
    )
    if not (first := due.select_related("warning").order_by(_URGENCY, "ask_at", "id").first()):
        return None
    order = Order.parse(first.words or first.warning.words)
    alike = due.filter(warning=first.warning, words=first.words).select_related("device")
    batch = list(alike.order_by("ask_at", "id")[:MOST_RECIPIENTS])
    settle = partial(_note_answers, first.warning, order, batch)
    return Question(layer2.ProgressQuery(order), [each.device for each in batch], Rank.DEVICE, settle)


@transaction.atomic
def _note_answers(warning: PublicWarning, order: Order, asked: list[Delivery], answers: Answers) -> None:
    records.lock_orders(warning)
    ask_ats = {delivery.pk: delivery.ask_at for delivery in asked}
    is_any_settled = False
    for delivery in warning.deliveries.filter(pk__in=ask_ats, state=_State.SENT).select_related("device"):
        if delivery.ask_at == ask_ats[delivery.pk]:  # or it has been sent again since
            _note_answer(delivery, order, answers.get(delivery.device_id))
            is_any_settled |= delivery.state != _State.SENT
    records.announce(warning)
    if is_any_settled:
        _review(warning)


def _note_answer(delivery: Delivery, order: Order, answer: layer2.FromController | None) -> None:
    now, warning, device = timezone.now(), delivery.warning, delivery.device
    delivery.silences = 0 if answer else (delivery.silences or 0) + 1
    delivery.ask_at = now + _AGAIN_AFTER
    result = answer.body.result if answer and isinstance(answer.body, layer2.Progress) else None
    if answer:
        delivery.state, delivery.reason = _verdict(delivery, answer)
        delivery.in_part |= result in (Result.CONFIRMED_IN_PART, Result.PASSED_IN_PART)
    elif _is_silent(delivery.silences, device):
        delivery.state, delivery.reason = _State.NO_ANSWER, ""
    if delivery.state != _State.SENT:
        delivery.settled_at = now
    if delivery.state == _State.FAILED:  # the controller will not ignore it as a repeat
        delivery.sent_at = None
    if warning.purpose == Purpose.STOP:
        if delivery.state == _State.DONE:
            _note_silent(warning, device)
    elif answer:
        _reckon_again(delivery, duration(order, device.kind), now)
        if result is Result.QUEUED and delivery.starts_at:  # a button may have gone first
            delivery.starts_at = max(delivery.starts_at, now + _AGAIN_AFTER)
    delivery.save()
    if delivery.state == _State.DELIVERED and device.kind == Kind.ROTARY:
        outcome.doubt_motors()


def _is_silent(silences: int, device: Device) -> bool:
    if silences < MOST_SILENCES:
        return False
    return silences >= _MOST_SILENCES_IN_A_CROWD or not mains.is_crowding(device.network)


def _note_silent(stop: PublicWarning, device: Device) -> None:
    now = timezone.now()
    Delivery.objects.filter(stopped_by=stop, device=device, busy_until__gt=now).update(busy_until=now)
    if stop.order == RESET:  # it reports anew what it had silenced (4.3.20)
        lock(Lock.DEVICES, device.network)
        faults.note(device, {Fault.Kind.FLAPPING: False})


def _reckon_again(delivery: Delivery, lasts: timedelta, now: datetime) -> None:
    """One that waits behind another is asked again when its turn should have come."""
    if delivery.state == _State.SENT:
        turn = (delivery.starts_at or now) + _CLOCKS_STEP
        if delivery.stopped_by_id is None:
            delivery.ask_at = min(max(turn, now + _AGAIN_AFTER), now + _AGAIN_AT_THE_LATEST)
        delivery.busy_until = max(now + _AGAIN_AFTER + lasts, delivery.busy_until or now)
        records.extend_sound(delivery.warning, delivery.busy_until)
    elif delivery.state in (_State.UNABLE, _State.CANCELLED, _State.IGNORED) or (
        delivery.reason == _Reason.AT_REST
    ):
        delivery.starts_at = delivery.busy_until = None
    elif delivery.reason == _Reason.UNHEARD:  # a device may play on through its controller's restart
        delivery.starts_at = None
    elif delivery.state in Delivery.CONFIRMED and delivery.busy_until:
        delivery.starts_at = min(delivery.starts_at or now, now)
        delivery.busy_until = min(delivery.busy_until, now + lasts)


def _verdict(delivery: Delivery, message: layer2.FromController) -> _Verdict:
    """The controller tells of the last such order that it took, which may be an older one."""
    warning, device = delivery.warning, delivery.device
    if not isinstance(answer := message.body, layer2.Progress):
        return _State.UNCONFIRMABLE, ""
    if answer.result is Result.UNKNOWN:
        return _State.FAILED, _Reason.UNHEARD
    sent_at = delivery.sent_at or timezone.now()
    taken_at = questions.our_time(message, answer.received_at)
    is_older = taken_at < sent_at - _LONGEST_TRANSMISSION
    if delivery.blocked_until and delivery.blocked_until > sent_at:
        since_the_last = sent_at - delivery.blocked_until + timedelta(seconds=device.blocking_time)
        is_ignored_by_device = answer.result is Result.FAILED
        if is_older or is_ignored_by_device or since_the_last < 2 * _LONGEST_TRANSMISSION:
            return _State.IGNORED, _Reason.BLOCKED
    elif is_older and (delivery.blocked_until or taken_at < (warning.released_at or sent_at) - _CLOCKS_STEP):
        return _State.FAILED, _Reason.UNHEARD
    if (
        answer.result is Result.FAILED
        and warning.purpose != Purpose.STOP
        and _is_repeated(delivery, taken_at)
    ):
        return _State.UNCONFIRMABLE, ""  # the answer is about the later one, which a device may ignore
    refusal = _Reason.NOT_SILENT if warning.purpose == Purpose.STOP else _Reason.AT_REST
    state, reason = _VERDICTS.get(answer.result, (_State.FAILED, refusal))
    if state is not _State.SOUNDED:
        return state, reason
    if warning.purpose in (Purpose.STOP, Purpose.SILENT_TEST):
        return _State.DONE, ""
    if (
        device.faulty and device.faults.filter(kind=Fault.Kind.AUDIO).exists()
    ):  # an older controller won't say
        return _State.DOUBTFUL, _Reason.AUDIO
    return _State.PARTLY if delivery.in_part else _State.SOUNDED, ""


def _is_repeated(delivery: Delivery, taken_at: datetime) -> bool:
    """Whether what the controller took then was a later order of the same words."""
    return Delivery.objects.filter(
        device=delivery.device_id,
        warning__words=delivery.warning.words,
        warning__gt=delivery.warning_id,
        sent_at__range=(taken_at - _LONGEST_TRANSMISSION, taken_at + _LONGEST_TRANSMISSION),
    ).exists()


def _review(warning: PublicWarning) -> None:
    if warning.purpose == Purpose.STOP:
        outcome.review_stopped_by(warning)
    elif warning.state in PublicWarning.UNDER_STOP:
        records.move(warning, outcome.stop_state_of(warning))
    outcome.conclude(warning)


@deadlines.timer("warning.proof_given_up", Lane.WARNING)
def _given_up(key: int) -> None:
    """Layer 2 was down all this time, or the device has been taken off it."""
    lock(Lock.ORDERS)
    warning = PublicWarning.objects.get(pk=key)
    unanswered = warning.deliveries.filter(state=_State.SENT)
    if unanswered.update(state=_State.NO_ANSWER, reason="", settled_at=timezone.now()):
        _review(warning)
