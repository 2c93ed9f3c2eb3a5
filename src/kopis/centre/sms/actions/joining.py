"""From parts to messages (4.3.2.2). Parts come in any order, twice or never; references are reused.

Only parts that come within T1 of the first are joined. Where two texts under one reference may have been
mixed, their parts are shown apart.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta

from django.utils import timezone

from kopis.centre.callers.models import AmlReport, Contact
from kopis.centre.core import alarms
from kopis.centre.db.locks import lock_numbers
from kopis.centre.runtime import deadlines
from kopis.centre.sms import parameters
from kopis.centre.sms.actions import admission, receiving, routing, sending
from kopis.centre.sms.models import Arrival, IncomingPart, Message
from kopis.protocols import aml, sms

# For so long, a part may be a repeat or a late one of an earlier message.
_LATEST_PART = timedelta(minutes=15)
_PAUSE_BEHIND_BACKLOG = timedelta(seconds=0.5)
# Parts that came out of order may be the end of one text and the start of the next, whose own end follows.
_PAUSE_OUT_OF_ORDER = timedelta(seconds=1)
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

    @property
    def is_in_order(self) -> bool:
        return list(self.parts) == list(range(1, self.message.total_parts + 1))

    @property
    def is_awaited(self) -> bool:
        return self.message.state == Message.State.GATHERING

    def takes(self, piece: Piece) -> bool:
        is_in_time = self.message.due_at is not None and piece.at <= self.message.due_at
        return is_in_time and piece.part.index not in self.parts

    def contradicts(self, other: "_Gathering") -> bool:
        return any(other.parts.get(at, part) != part for at, part in self.parts.items())

    def mixes(self, other: "_Gathering") -> bool:
        """It has one part of the other, and differs in another: that part may only be a repeat."""
        return len({part == other.parts[at] for at, part in self.parts.items() if at in other.parts}) > 1


def take(pieces: Sequence[Piece]) -> list[Contact]:
    """The caller holds their numbers. Returns the conversations that are now ready to be admitted."""
    if not pieces:
        return []
    wait = timedelta(seconds=parameters.PARTS_SECONDS.get())
    known = _recent([piece.marks for piece in pieces if piece.part.total > 1], pieces[0].at)
    touched: dict[_Gathering, None] = {}
    for piece in pieces:
        part, namesakes = replace(piece.part, port=None), known[piece.marks]
        gathering = namesakes[-1] if namesakes else None
        if gathering and gathering.message.due_at and gathering.parts.get(part.index) == part:
            continue
        if not gathering or not gathering.takes(piece):
            namesakes.append(gathering := _Gathering(_message_of(piece, piece.at + wait)))
        gathering.parts[part.index] = part
        gathering.unsaved.append(part)
        gathering.message.at, gathering.message.operator = piece.at, piece.operator
        if gathering.is_complete:
            is_sure = gathering.is_in_order and not _is_mixed(gathering, namesakes)
            gathering.message.due_at = None if is_sure else piece.at + _PAUSE_OUT_OF_ORDER
        touched[gathering] = None
    awaited = [one for one in touched if one.message.due_at]
    for one in awaited:
        if one.message.pk:
            one.message.save(update_fields=["at", "operator", "due_at"])
    # With those that are shown at once, so that the keys keep the order in which namesakes began.
    marks = {_marks_of(one.message) for one in awaited}
    new = (one.message for one in touched if not one.message.pk)
    Message.objects.bulk_create(message for message in new if _marks_of(message) in marks)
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
    wait, overdue = timedelta(seconds=parameters.PARTS_SECONDS.get()), []
    for message in messages:
        namesakes = known[_marks_of(message)]
        gathering = next(one for one in namesakes if one.message.pk == message.pk)
        overdue += _settle(gathering, namesakes, wait) if gathering.message.due_at else []
    admission.admit(_show(overdue))
    _parts_overdue.wake_next(incoming)


def _settle(gathering: _Gathering, namesakes: list[_Gathering], wait: timedelta) -> list[_Gathering]:
    """Its time is up. Gives what is to be shown now."""
    message, place = gathering.message, namesakes.index(gathering)
    earlier, later = namesakes[:place], namesakes[place + 1 :]
    pending = [one.message.due_at for one in later if one.message.due_at and not one.is_complete]
    if gathering.is_complete and pending:  # whether that one is completed will tell
        message.due_at = pending[0] + _PAUSE_BEHIND_BACKLOG
        message.save(update_fields=["due_at"])
        return []
    message.due_at = None
    near = [one for one in namesakes if abs(one.message.at - message.at) <= 2 * wait]
    rivals = [one for one in near if gathering.contradicts(one)]
    if gathering.is_complete:
        # Two in a row that came out of order may be the ends and starts of three.
        shifted = [
            one for one in rivals if one.is_complete and not (one.is_in_order or gathering.is_in_order)
        ]
        if not (shifted or _is_mixed(gathering, earlier if gathering.is_in_order else namesakes)):
            return [gathering]
        # Of two that share a part, only one that came well before and in order is surely whole.
        sure = [one for one in earlier if one.is_in_order and one not in near]
        mixed = [one for one in namesakes if gathering.mixes(one) and one not in sure]
        return [piece for one in dict.fromkeys([*shifted, *mixed, gathering]) for piece in _take_apart(one)]
    # Only now is it certain that these were repeats, and not the start of the same text sent again.
    if all(any(one.parts.get(at) == part for one in earlier) for at, part in gathering.parts.items()):
        namesakes.remove(gathering)
        message.delete()
        return []
    message.has_late_parts = any(
        not (one.is_complete or one.message.is_apart or one.parts.keys() & gathering.parts.keys())
        for one in earlier
    )
    # Its missing part may be in a later message that came out of order, or in the one before it. If that
    # came out of order, so may that one's own.
    disordered = [one for one in rivals if one in later and one.is_complete and not one.is_in_order]
    shown = [piece for one in disordered for piece in _take_apart(one)]
    for rival in reversed([one for one in rivals if one in earlier]):
        is_in_order = rival.is_in_order
        shown += _take_apart(rival)
        if is_in_order:
            break
    is_doubtful = bool(rivals) or any(one.message.is_apart for one in near) or _is_mixed(gathering, earlier)
    return shown + (_apart(gathering) if is_doubtful else [gathering])


def _is_mixed(gathering: _Gathering, namesakes: list[_Gathering]) -> bool:
    return any(map(gathering.mixes, namesakes))


def _apart(gathering: _Gathering) -> list[_Gathering]:
    """One message a part. The first keeps the row."""
    if len(gathering.parts) == 1:
        return [gathering]
    (first, *others), message = sorted(gathering.parts), gathering.message
    message.is_apart, message.due_at, pieces = True, None, [gathering]
    for index in others:
        own = copy(message)
        own.pk = None
        own.save(force_insert=True)
        IncomingPart.objects.filter(message=message, index=index).update(message=own)
        pieces.append(_Gathering(own, {index: gathering.parts[index]}))
    gathering.parts = {first: gathering.parts[first]}
    return pieces


def _take_apart(gathering: _Gathering) -> list[_Gathering]:
    """One that is shown already stays in its conversation, as it is now known. Gives the others' pieces."""
    if gathering.is_awaited:
        return _apart(gathering)
    if len(gathering.parts) == 1:
        return []
    for piece in _apart(gathering):
        piece.message.text, piece.message.parts_received = sms.join(piece.parts.values()), 1
        piece.message.save()
    sending.record("sms.taken_apart", gathering.message)
    return []


def _show(gatherings: Iterable[_Gathering]) -> list[Contact]:
    shown, routed = [], []
    for gathering in dict.fromkeys(gatherings):
        message = gathering.message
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
    if not gathering.is_complete:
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
    for stored in IncomingPart.objects.filter(message__in=gatherings).order_by("id"):
        gathering = gatherings[stored.message_id]
        gathering.parts[stored.index] = stored.as_part(gathering.message)
    for gathering in gatherings.values():
        found[_marks_of(gathering.message)].append(gathering)
    return found


def _marks_of(message: Message) -> _Marks:
    return message.number, message.reference, message.total_parts
