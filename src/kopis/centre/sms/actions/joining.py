"""From parts to messages (4.3.2.2). Parts come in any order, twice or never; references are reused."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta

from django.utils import timezone

from kopis.centre.callers.models import AmlReport, Contact
from kopis.centre.core import alarms
from kopis.centre.db.locks import lock_numbers
from kopis.centre.runtime import deadlines
from kopis.centre.sms import parameters
from kopis.centre.sms.actions import admission, receiving, routing
from kopis.centre.sms.models import Arrival, IncomingPart, Message
from kopis.protocols import aml, sms

# After this, the same reference is taken for a new message.
_LATEST_PART = timedelta(minutes=15)
_PAUSE_BEHIND_BACKLOG = timedelta(seconds=0.5)
_BATCH = 50

_Marks = tuple[str, int, int]


@dataclass(frozen=True, slots=True)
class Piece:
    part: sms.Part
    number: str
    service_number: str
    operator: str
    at: datetime

    @property
    def marks(self) -> _Marks:
        return self.number, self.part.reference, self.part.total


@dataclass(eq=False, slots=True)
class _Gathering:
    message: Message
    parts: dict[int, sms.Part] = field(default_factory=dict)
    unsaved: list[sms.Part] = field(default_factory=list)

    @property
    def is_complete(self) -> bool:
        return len(self.parts) == self.message.total_parts


def take(pieces: Sequence[Piece]) -> list[Contact]:
    """The caller holds their numbers. Returns the conversations that are now ready to be admitted."""
    if not pieces:
        return []
    wait = timedelta(seconds=parameters.PARTS_SECONDS.get())
    known = _recent([piece.marks for piece in pieces if piece.part.total > 1], pieces[0].at)
    touched: dict[_Gathering, None] = {}
    for piece in pieces:
        part, namesakes = replace(piece.part, port=None), known[piece.marks]
        gathering = namesakes[-1] if namesakes and not namesakes[-1].is_complete else None
        if gathering and gathering.parts.get(part.index) == part:
            continue
        if not gathering or part.index in gathering.parts:
            namesakes.append(gathering := _Gathering(_message_of(piece, piece.at + wait)))
        gathering.parts[part.index] = part
        gathering.unsaved.append(part)
        gathering.message.at, gathering.message.operator = piece.at, piece.operator
        touched[gathering] = None

    awaited = [one for one in touched if one.message.state == Message.State.GATHERING and not one.is_complete]
    Message.objects.bulk_create(one.message for one in awaited if not one.message.pk)
    routed = _show(one for one in touched if one not in awaited)
    IncomingPart.objects.bulk_create(
        IncomingPart(message=one.message, index=part.index, alphabet=part.alphabet, data=part.data)
        for one in touched
        if one.message.total_parts > 1 and one.message.pk
        for part in one.unsaved
    )
    if awaited:
        _parts_overdue.wake_by(min(one.message.due_at or one.message.at for one in awaited))
    return routed


@deadlines.timer("sms.parts")
def _parts_overdue(_: int) -> None:
    """A part that has come in time but waits unread behind a flood is not missing."""
    now = timezone.now()
    unread = filter(
        None, (Arrival.objects.filter(priority=priority).first() for priority in Arrival.Priority)
    )
    read_until = min([now, *(arrival.received_at for arrival in unread)])
    incoming = Message.objects.filter(direction=Message.Direction.IN)
    due = incoming.filter(due_at__lte=read_until).order_by("due_at")
    numbers = dict(due.values_list("pk", "number")[:_BATCH])
    lock_numbers(*numbers.values())
    if not (messages := list(due.filter(pk__in=numbers))):
        _parts_overdue.wake_next(incoming, not_before=now + _PAUSE_BEHIND_BACKLOG)
        return
    known = _recent(map(_marks_of, messages), min(message.at for message in messages))
    overdue = []
    for message in messages:
        *earlier, gathering = (one for one in known[_marks_of(message)] if one.message.pk <= message.pk)
        # Only now is it certain that these were repeats, and not the start of the same text sent again.
        if earlier and gathering.parts.items() <= earlier[-1].parts.items():
            message.delete()
        else:
            overdue.append(gathering)
    admission.admit(_show(overdue))
    _parts_overdue.wake_next(incoming)


def _show(gatherings: Iterable[_Gathering]) -> list[Contact]:
    shown, routed = [], []
    for gathering in gatherings:
        message = gathering.message
        message.has_late_parts = message.state != Message.State.GATHERING
        message.text, message.parts_received = sms.join(gathering.parts.values()), len(gathering.parts)
        message.state, message.due_at = Message.State.RECEIVED, None
        if message.has_late_parts:
            alarms.notify("sms.late_part", message.operator, operator=message.operator)
        if report := _as_aml(gathering):
            routed += routing.note_aml(*report, message.number, message.at)
            if message.pk:
                message.delete()
        else:
            shown.append(message)
    return routed + receiving.receive(shown)


def _as_aml(gathering: _Gathering) -> tuple[AmlReport.Carrier, bytes] | None:
    """AML opens no conversation and gets no reply."""
    message = gathering.message
    data = b"".join(part.data for _, part in sorted(gathering.parts.items()))
    if not gathering.is_complete or message.has_late_parts:
        return None
    if aml.read_data(data):
        return AmlReport.Carrier.DATA, data
    return (AmlReport.Carrier.TEXT, message.text.encode()) if aml.read_text(message.text) else None


def _message_of(piece: Piece, due_at: datetime) -> Message:
    return Message(
        direction=Message.Direction.IN,
        state=Message.State.GATHERING,
        number=piece.number,
        service_number=piece.service_number,
        reference=piece.part.reference,
        total_parts=piece.part.total,
        due_at=due_at,
    )


def _recent(marks: Iterable[_Marks], now: datetime) -> defaultdict[_Marks, list[_Gathering]]:
    """The senders' recent messages with the same marks, oldest first, by whichever link they came."""
    found: defaultdict[_Marks, list[_Gathering]] = defaultdict(list)
    if not (wanted := set(marks)):
        return found
    numbers, references, _ = map(set, zip(*wanted, strict=True))
    messages = Message.objects.filter(
        number__in=numbers, reference__in=references, at__gte=now - _LATEST_PART
    )
    gatherings = {
        message.pk: _Gathering(message)
        for message in messages.filter(total_parts__gt=1).order_by("id")
        if message.is_incoming and _marks_of(message) in wanted
    }
    for stored in IncomingPart.objects.filter(message__in=gatherings):
        gathering = gatherings[stored.message_id]
        gathering.parts[stored.index] = stored.as_part(gathering.message)
    for gathering in gatherings.values():
        found[_marks_of(gathering.message)].append(gathering)
    return found


def _marks_of(message: Message) -> _Marks:
    return message.number, message.reference, message.total_parts
