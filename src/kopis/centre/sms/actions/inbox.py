"""Store, acknowledge, then interpret: from a raw PDU to a part or a receipt."""

import logging
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from django.db import InterfaceError, OperationalError, connection, transaction
from django.db.models import QuerySet
from django.utils import timezone

from kopis.centre.config import SmppLink
from kopis.centre.core import alarms
from kopis.centre.db import database, live
from kopis.centre.db.locks import lock_free_numbers, lock_numbers
from kopis.centre.desks.models import Work
from kopis.centre.sms.actions import admission, joining, receipts
from kopis.centre.sms.actions.joining import Piece
from kopis.centre.sms.models import Arrival
from kopis.protocols import sms
from kopis.protocols.smpp import Address, Pdu, Receipt, ShortMessage, SmppError, source_digits

log = logging.getLogger(__name__)

ARRIVED = "_sms.arrived"
PASSED_OVER = "_sms.passed_over"
# On PostgreSQL a batch holds up only its own numbers, and each statement costs a round trip.
_BATCH = {"sqlite": 100, "postgresql": 250}
_MOST_PAGES = 8  # how many batches a reader looks past, which other nodes are reading
_LONGEST_NUMBER = 64
# The digits that a number has however it is written, and how many PDUs of it one commit lets go first.
_SUBSCRIBER_DIGITS, _MOST_FIRST = 9, 12

# Through the ORM, these would halve the rate of acknowledgements.
_HELD_NUMBERS = "SELECT title FROM desks_work WHERE state IN (%s, %s)"
_INSERT = "INSERT INTO sms_arrival (operator, default_alphabet, received_at, command, body, turn) VALUES "


@dataclass(frozen=True, slots=True)
class _Decoded:
    arrival_id: int
    content: Piece | receipts.Heard
    is_legible: bool = True


@transaction.atomic
def store(link: SmppLink, pdus: Sequence[Pdu]) -> None:
    """What comes from a number in a dispatcher's hands is marked to be read before any flood."""
    same = (link.name, link.alphabet.value, connection.ops.adapt_datetimefield_value(timezone.now()))
    with connection.cursor() as cursor:
        cursor.execute(_HELD_NUMBERS, [state.value for state in Work.HELD])
        places = Counter({number[-_SUBSCRIBER_DIGITS:]: _MOST_FIRST for (number,) in cursor.fetchall()})
        first, in_order = Arrival.Priority.FIRST.value, Arrival.Priority.IN_ORDER.value
        values: list[str | bytes | int | None] = []
        for pdu in pdus:
            sender = source_digits(pdu.body)[-_SUBSCRIBER_DIGITS:] if places else ""
            if is_first := places.get(sender, 0) > 0:
                places[sender] -= 1
            values += (*same, int(pdu.command), pdu.body, first if is_first else in_order)
        if values:
            cursor.execute(_INSERT + ", ".join(["(%s, %s, %s, %s, %s, %s)"] * len(pdus)), values)
    live.publish(ARRIVED)


def read_arrivals(*, only_first: bool = False) -> int:
    """Interprets a batch, and returns its size. `only_first` leaves all but open chats for later.

    It passes over the numbers that another transaction holds, and announces that it has.
    """
    first = _unread().values_list("priority", flat=True).first()
    priorities = [Arrival.Priority.FIRST] if only_first else list(Arrival.Priority)
    busy: set[str] = set()
    for priority in priorities:
        if first is not None and priority >= first and (count := _read_batch(priority, busy)):
            return count
    return 0


def wait_for_oldest() -> None:
    """Returns once the number of the oldest unread arrival is free.

    A cluster ends the transaction of a frozen node only if somebody waits for it.
    """
    if arrival := _unread().first():
        with transaction.atomic():
            lock_numbers(*_numbers_of([_decode(arrival)])[0])


def _unread() -> QuerySet[Arrival]:
    return Arrival.objects.filter(priority__isnull=False).order_by("priority", "id")


def _read_batch(priority: int, busy: set[str]) -> int:
    """No content may block those behind it, even if it meets a fault of ours."""
    batch: list[_Decoded] = []
    try:
        with database.giving_way(priority != Arrival.Priority.FIRST), transaction.atomic():
            batch = _claim(priority, busy)
            _interpret(batch)
    except (OperationalError, InterfaceError):
        raise
    except Exception:
        log.exception("a batch of arrivals could not be read")
        keys = [one.arrival_id for one in batch]
        suspects = _unread().filter(pk__in=keys) if keys else _unread()[: _BATCH[connection.vendor]]
        return sum(map(_read_alone, suspects))
    return len(batch)


def _claim(priority: int, busy: set[str]) -> list[_Decoded]:
    """The oldest arrivals whose numbers are free. A number that was `busy` stays so, to keep its order."""
    unread, after = _unread().filter(priority=priority), 0
    for _ in range(_MOST_PAGES):
        if not (page := [_decode(one) for one in unread.filter(pk__gt=after)[: _BATCH[connection.vendor]]]):
            break
        after = page[-1].arrival_id
        wanted = set().union(*_numbers_of(page))
        held = lock_free_numbers(wanted - busy)
        # Asked again, since another node may have changed both until the locks were taken.
        numbers, still_unread = _numbers_of(page), _still_unread(page)
        if passed_over := set().union(*numbers) - held:
            busy |= passed_over
            live.announce(PASSED_OVER)
        free = (one for one, own in zip(page, numbers, strict=True) if own <= held)
        if batch := [one for one in free if one.arrival_id in still_unread]:
            return batch
    return []


def _read_alone(arrival: Arrival) -> int:
    try:
        return _read_one(_decode(arrival))
    except (OperationalError, InterfaceError):
        raise
    except Exception:
        log.exception("arrival %s could not be read", arrival.pk)
        return _read_one(_as_it_came(arrival))


@transaction.atomic
def _read_one(one: _Decoded) -> int:
    lock_numbers(*_numbers_of([one])[0])
    if _still_unread([one]):
        _interpret([one])
    return 1


def _interpret(batch: Sequence[_Decoded]) -> None:
    """Admission comes last, since it may hold the queue's lock until the commit."""
    if not batch:
        return
    Arrival.objects.filter(pk__in=[one.arrival_id for one in batch]).update(priority=None)
    for operator in sorted({one.content.operator for one in batch if not one.is_legible}):
        alarms.notify("sms.unreadable", operator, operator=operator)
    receipts.take([one.content for one in batch if isinstance(one.content, receipts.Heard)])
    routed = joining.take([one.content for one in batch if isinstance(one.content, Piece)])
    admission.admit(routed)


def _still_unread(batch: Sequence[_Decoded]) -> set[int]:
    keys = [one.arrival_id for one in batch]
    return set(_unread().filter(pk__in=keys).values_list("pk", flat=True))


def _numbers_of(batch: Sequence[_Decoded]) -> list[set[str]]:
    """What must be locked to read each."""
    contents = [one.content for one in batch]
    heard = [one for one in contents if isinstance(one, receipts.Heard)]
    of_receipts = iter(receipts.numbers_of(heard))
    return [{one.number} if isinstance(one, Piece) else next(of_receipts) for one in contents]


def _decode(arrival: Arrival) -> _Decoded:
    try:
        return _Decoded(arrival.pk, _content_of(arrival))
    except SmppError:
        return _as_it_came(arrival)
    except Exception:
        log.exception("arrival %s could not be decoded", arrival.pk)
        return _as_it_came(arrival)


def _content_of(arrival: Arrival) -> Piece | receipts.Heard:
    message = ShortMessage.read(bytes(arrival.body), arrival.command)
    number = _number(message.source)
    if message.is_receipt:
        return receipts.Heard(arrival.operator, number, Receipt.read(message), arrival.received_at)
    part = sms.read_part(message, sms.DefaultAlphabet(arrival.default_alphabet))
    return Piece(part, number, _number(message.destination), arrival.operator, arrival.received_at)


def _as_it_came(arrival: Arrival) -> _Decoded:
    """For a dispatcher, who may make out a number or a word in it."""
    legible = "".join(chr(byte) if 32 <= byte < 127 else f"<{byte:02X}>" for byte in bytes(arrival.body))
    part = sms.Part(legible.encode(), sms.Alphabet.LATIN1)
    piece = Piece(part, f"? ({arrival.operator})", "", arrival.operator, arrival.received_at)
    return _Decoded(arrival.pk, piece, is_legible=False)


def _number(address: Address) -> str:
    return sms.normal_number(address.digits, international=address.is_international)[:_LONGEST_NUMBER] or "?"
