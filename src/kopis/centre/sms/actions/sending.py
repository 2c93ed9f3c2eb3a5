"""Outgoing texts: queued, and sent by the primary route or a fallback (4.3.2.3, 4.3.2.7)."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import timedelta
from functools import cache, lru_cache

from django.conf import settings
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from kopis.centre.callers.models import Contact
from kopis.centre.core import journal
from kopis.centre.core.errors import Refused
from kopis.centre.db import bulk, live
from kopis.centre.db.locks import lock_numbers
from kopis.centre.runtime import deadlines, outbox
from kopis.centre.runtime.models import Lane
from kopis.centre.sms import queries
from kopis.centre.sms.actions import watchdog
from kopis.centre.sms.models import Arrival, Message
from kopis.protocols import sms
from kopis.protocols.sms.parts import LONGEST_TEXT

State = Message.State

EMERGENCY_NUMBER = "112"
_NAME = "TCTV"
_LONGEST_NAME = 11
_BATCH, _BATCH_BEHIND_BACKLOG = 100, 500
_BACKLOG, _RESPITE = timedelta(seconds=5), timedelta(minutes=5)


def unanswerable(service_number: str) -> str:
    """A sender's name in place of our number: no phone can answer it (4.3.3)."""
    return f"{_NAME}{service_number.lstrip('+')}"[:_LONGEST_NAME]


def route_of(operator: str, service_number: str = "") -> str:
    """A bind that is configured for the number, or else any of the operator's."""
    number = service_number.removeprefix(_NAME)
    has_own = any(link.name == operator and number in link.numbers for link in settings.KOPIS.smpp)
    return f"smpp:{operator}/{number}" if has_own else f"smpp:{operator}"


def send(messages: Sequence[Message], lane: Lane) -> None:
    """Saves new messages, and puts each on its primary route."""
    if not messages:
        return
    now, routes_of = timezone.now(), cache(queries.routes_of)
    for message in messages:
        message.text = message.text.replace("\r\n", "\n").replace("\0", "").strip()
        message.total_parts = len(parts_of(message.text))
        route = routes_of(message.operator)[0]
        message.direction, message.state, message.lane = Message.Direction.OUT, State.QUEUED, lane
        message.via, message.at, message.due_at = (
            route.via,
            now,
            now + timedelta(seconds=route.receipt_seconds),
        )
    bulk.create(messages)
    _dispatch(messages)


def withdraw(message: Message) -> None:
    """It is not sent if it has not left yet, and in any case tries no further route."""
    withdraw_all([message])


@transaction.atomic
def withdraw_all(messages: Sequence[Message]) -> None:
    """Each is left with the state that it then has."""
    if not messages:
        return
    lock_numbers(*(message.number for message in messages))
    outbox.withdraw(messages)
    rows = Message.objects.filter(pk__in=[message.pk for message in messages])
    rows.filter(state=State.QUEUED).update(state=State.WITHDRAWN, due_at=None)
    rows.filter(state=State.SENT).update(state=State.UNCONFIRMED, due_at=None)
    now = {key: (state, due_at) for key, state, due_at in rows.values_list("pk", "state", "due_at")}
    for message in messages:
        message.state, message.due_at = now[message.pk]


@lru_cache(64)
def parts_of(text: str) -> tuple[sms.Part, ...]:
    plain = sms.without_accents(text) if len(text) <= LONGEST_TEXT else text
    if not plain.strip():
        raise Refused(_("An empty text is not sent."))
    try:
        return tuple(sms.split(plain))
    except sms.UnsendableText:
        raise Refused(_("The text is longer than 255 parts.")) from None


def fall_back(messages: Iterable[Message]) -> list[Message]:
    """Sends each anew, whole, by its next route. Returns those that have no other."""
    routes_of = cache(queries.routes_of)
    rerouted, stranded = [], []
    for message in messages:
        routes = routes_of(message.operator)
        if message.attempt + 1 >= len(routes) or not message.due_at:
            stranded.append(message)
            continue
        route = routes[message.attempt + 1]
        message.attempt, message.via, message.state = route.rank, route.via, State.QUEUED
        message.due_at = timezone.now() + timedelta(seconds=route.receipt_seconds)
        message.save(update_fields=["attempt", "via", "state", "due_at"])
        record("sms.rerouted", message, via=route.via)
        rerouted.append(message)
    if rerouted:
        outbox.withdraw(rerouted)
        _dispatch(rerouted)
    return stranded


def record(kind: str, *messages: Message, is_whole: bool = False, **facts: object) -> None:
    """Later entries about a text name it by its opening."""

    def about(message: Message) -> journal.About:
        text = message.text if is_whole or len(message.text) <= 40 else f"{message.text[:39]}…"
        return journal.About(message.contact, {"text": text}, {"message": message.pk})

    journal.record_each(kind, (about(message) for message in messages if message.contact), **facts)


def announce(messages: Iterable[Message]) -> None:
    live.publish(*{Contact.topic_of(message.contact_id) for message in messages if message.contact_id})


def set_timer(messages: Iterable[Message]) -> None:
    if earliest := min((message.due_at for message in messages if message.due_at), default=None):
        _receipts_overdue.wake_by(earliest)


@deadlines.timer("sms.receipts")
def _receipts_overdue(_: int) -> None:
    """On its last route, one that has not left goes on waiting for the link."""
    outgoing = Message.objects.filter(direction=Message.Direction.OUT)
    due = outgoing.filter(due_at__lte=timezone.now()).order_by("due_at")
    oldest = Arrival.objects.filter(priority=Arrival.Priority.IN_ORDER).first()
    is_behind = oldest and oldest.received_at < timezone.now() - _BACKLOG
    numbers = dict(due.values_list("pk", "number")[: _BATCH_BEHIND_BACKLOG if is_behind else _BATCH])
    lock_numbers(*numbers.values())
    due = due.filter(pk__in=numbers)
    if is_behind:
        # Their receipts may lie unread behind a flood, which sending them again would only swell.
        due.filter(state=State.SENT, lane__gte=Lane.ROUTINE).update(due_at=timezone.now() + _RESPITE)
    stranded = fall_back(due.select_related("contact")[:_BATCH])
    rows = Message.objects.filter(pk__in=[message.pk for message in stranded])
    rows.filter(state=State.SENT).update(state=State.UNCONFIRMED)
    rows.update(due_at=None)
    for message in stranded:
        if message.author_id:
            record("sms.unconfirmed" if message.state == State.SENT else "sms.stuck", message)
    watchdog.report_undelivered([message for message in stranded if message.state == State.QUEUED])
    announce(stranded)
    _receipts_overdue.wake_next(outgoing)


def _dispatch(messages: Sequence[Message]) -> None:
    alike = defaultdict(list)
    for message in messages:
        alike[route_of(message.via, message.service_number), message.lane].append(message)
    for (route, lane), some in alike.items():
        outbox.put_on(route, some, Lane(lane))
    set_timer(messages)
