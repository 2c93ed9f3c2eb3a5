"""What the operator says of a text: accepted, refused, and delivered only when every part is (4.1)."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from functools import cache

from django.db import transaction
from django.db.models import Model
from django.utils import timezone

from kopis.centre.db import bulk
from kopis.centre.db.locks import lock_numbers
from kopis.centre.runtime import outbox
from kopis.centre.sms import queries
from kopis.centre.sms.actions import sending, watchdog
from kopis.centre.sms.models import EarlyReceipt, Message, SentPart
from kopis.protocols import sms
from kopis.protocols.smpp import Outcome, Receipt, spellings

State = Message.State

# Operators reuse ids, so a receipt that has found no message must not wait for a later one.
_EARLIEST = timedelta(minutes=10)
_FINAL = (State.DELIVERED, State.WITHDRAWN)


@dataclass(slots=True)
class Submission:
    """One message on one route. The link fills in the operator's id for each part, or its refusal."""

    message: Message
    parts: list[sms.Part]
    accepted: dict[int, str] = field(default_factory=dict)
    refusal: str = ""


@dataclass(frozen=True, slots=True)
class Heard:
    operator: str
    number: str
    receipt: Receipt
    at: datetime


def submissions(keys: list[int]) -> dict[int, Submission]:
    """All parts go by one bind, so after a broken link all go again (4.3.2.7)."""
    return {
        message.pk: Submission(
            message, [replace(part, reference=message.pk % 256) for part in sending.parts_of(message.text)]
        )
        for message in Message.objects.filter(pk__in=keys)
        if message.state == State.QUEUED
    }


def numbers_of(heard: Sequence[Heard]) -> list[set[str]]:
    """What must be locked to take each. One that names no phone is known by its id, and its message's."""
    nameless = [one for one in heard if not sms.is_phone_number(one.number)]
    forms = {one: spellings(one.receipt.message_id) for one in nameless}
    phones = defaultdict(set)
    if nameless:
        parts = SentPart.objects.filter(external_id__in=set().union(*forms.values()))
        for via, external_id, number in parts.values_list("via", "external_id", "message__number"):
            phones[_stand_in(via, external_id)].add(number)

    def of(one: Heard) -> set[str]:
        stand_ins = {_stand_in(one.operator, form) for form in forms[one]}
        return stand_ins.union(*(phones[key] for key in stand_ins))

    return [of(one) if nameless and one in forms else {one.number} for one in heard]


def _stand_in(operator: str, external_id: str) -> str:
    return f"{operator} {external_id}"


@transaction.atomic(savepoint=False)
def settle(submitted: list[Submission]) -> None:
    """It takes the locks of every receipt that may overtake it, so one of the two always sees the other."""
    phones = {one.message.number for one in submitted}
    ids = [(one.message.via, spellings(written)) for one in submitted for written in one.accepted.values()]
    lock_numbers(*phones, *(_stand_in(via, forms[0]) for via, forms in ids))
    parts = [
        (one.message.pk, one.message.attempt, one.message.via, index, spellings(written)[0], "")
        for one in submitted
        for index, written in one.accepted.items()
    ]
    bulk.insert(SentPart, ("message", "attempt", "via", "index", "external_id", "outcome"), parts)
    queued = Message.objects.filter(pk__in=[one.message.pk for one in submitted], state=State.QUEUED)
    due = {(key, attempt): at for key, attempt, at in queued.values_list("pk", "attempt", "due_at")}
    sent: list[Message] = []
    refused: list[Message] = []
    for one in submitted:
        message = one.message
        if (message.pk, message.attempt) in due:  # it is still on this route
            message.due_at = due[message.pk, message.attempt]
            (refused if one.refusal else sent).append(message)
            if one.refusal:
                sending.record("sms.refused", message, cause=one.refusal)
    _note_sent(sent)
    fail(refused)

    _take_early({form for _, forms in ids for form in forms}, phones)


def _take_early(forms: set[str], phones: set[str]) -> None:
    named = EarlyReceipt.objects.filter(external_id__in=forms, received_at__gte=timezone.now() - _EARLIEST)
    early = [
        one for one in named.order_by("id") if one.number in phones or not sms.is_phone_number(one.number)
    ]
    if early:
        EarlyReceipt.objects.filter(pk__in=[one.pk for one in early]).delete()
        take([_heard_of(one) for one in early])


def _heard_of(early: EarlyReceipt) -> Heard:
    receipt = Receipt(early.external_id, Outcome(early.outcome))
    return Heard(early.operator, early.number, receipt, early.received_at)


def take(heard: Sequence[Heard]) -> None:
    """The caller holds their `numbers_of`."""
    final = [one for one in heard if one.receipt.outcome is not Outcome.ON_THE_WAY and one.receipt.message_id]
    if not final:
        return
    forms = {form for one in final for form in spellings(one.receipt.message_id)}
    known = defaultdict(list)
    for part in (
        SentPart.objects.filter(external_id__in=forms).select_related("message__contact").order_by("-id")
    ):
        known[part.via, part.external_id].append(part)
    answered, unmatched = [], []
    for one in final:
        if not (named := _part_named(one, known)):
            unmatched.append(one)
        elif not named.outcome:  # final states stick
            named.outcome, named.receipt_at = one.receipt.outcome.value, one.at
            answered.append(named)
    _store(answered, "outcome", "receipt_at")
    _judge({part.message_id: part.message for part in answered})
    if unmatched:
        _keep_for_later(unmatched)


def _part_named(heard: Heard, known: dict[tuple[str, str], list[SentPart]]) -> SentPart | None:
    """Another spelling may well be another message's id, so the number must agree if the receipt has one."""
    forms = spellings(heard.receipt.message_id)
    if sms.is_phone_number(heard.number):
        parts = [part for form in forms for part in known[heard.operator, form]]
        parts = [part for part in parts if part.message.number == heard.number]
    else:
        parts = next(filter(None, (known[heard.operator, form] for form in forms)), [])
    return min(parts, key=lambda part: bool(part.outcome), default=None)


def _judge(messages: dict[int, Message]) -> None:
    """A route that delivers every part counts even after its time, and after another has failed."""
    attempts = defaultdict(list)
    answered = SentPart.objects.filter(message__in=messages).exclude(outcome="")
    columns = answered.values_list("message", "attempt", "index", "outcome", "receipt_at")
    for key, attempt, index, outcome, at in columns:
        attempts[key, attempt].append((index, outcome, at))
    delivered, failed = [], []
    for (key, attempt), parts in attempts.items():
        message = messages[key]
        arrived = {index: at for index, outcome, at in parts if outcome == Outcome.DELIVERED.value}
        if len(arrived) == message.total_parts and message.state not in _FINAL:
            message.state, message.due_at = State.DELIVERED, None
            message.delivered_at = max(filter(None, arrived.values()))
            delivered.append(message)
        elif attempt == message.attempt and len(arrived) < len(parts):
            failed.append(message)
    sending.record("sms.delivered", *delivered)
    _store(delivered, "state", "due_at", "delivered_at")
    for message in delivered:
        if message.author_id and message.contact:  # the caller's silence counts from now
            watchdog.note_delivered(message, message.contact)
    if rerouted := [message for message in delivered if message.attempt]:
        outbox.withdraw(rerouted)
    fail([message for message in failed if message.state in (State.SENT, State.UNCONFIRMED)])


def _note_sent(messages: list[Message]) -> None:
    """The time for the receipt starts anew, since the message may have waited in the outbox."""
    now, routes_of = timezone.now(), cache(queries.routes_of)
    sooner = []
    for message in messages:
        route = routes_of(message.operator)[: message.attempt + 1][-1]
        due_at = now + timedelta(seconds=route.receipt_seconds)
        if not message.due_at or due_at < message.due_at:
            sooner.append(message)
        message.state, message.sent_at, message.due_at = State.SENT, now, due_at
    _store(messages, "state", "sent_at", "due_at")
    sending.announce(messages)
    sending.set_timer(sooner)  # for the others, the timer wakes too early and sets itself again


def fail(messages: list[Message]) -> None:
    stranded = sending.fall_back(messages)
    for message in stranded:
        message.state, message.due_at = State.FAILED, None
    sending.record("sms.undelivered", *stranded)
    _store(stranded, "state", "due_at")
    watchdog.report_undelivered(stranded)


def _keep_for_later(heard: Iterable[Heard]) -> None:
    expired = EarlyReceipt.objects.filter(received_at__lt=timezone.now() - _EARLIEST)
    EarlyReceipt.objects.filter(pk__in=expired.select_for_update(skip_locked=True)).delete()
    bulk.create(
        EarlyReceipt(
            operator=one.operator,
            number=one.number,
            external_id=spellings(one.receipt.message_id)[0],
            outcome=one.receipt.outcome.value,
            received_at=one.at,
        )
        for one in heard
    )


def _store(rows: Sequence[Model], *names: str) -> None:
    """One statement for all rows with the same values, as those of one batch mostly are."""
    alike = defaultdict(list)
    for row in rows:
        alike[tuple(getattr(row, name) for name in names)].append(row.pk)
    for values, keys in alike.items():
        type(rows[0])._default_manager.filter(pk__in=keys).update(**dict(zip(names, values, strict=True)))
