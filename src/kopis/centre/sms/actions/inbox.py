"""Store, acknowledge, then interpret: from a raw PDU to a part or a receipt."""

import logging
from collections import Counter
from collections.abc import Sequence

from django.db import InterfaceError, OperationalError, connection, transaction
from django.utils import timezone

from kopis.centre.config import SmppLink
from kopis.centre.core import alarms
from kopis.centre.db import database, live
from kopis.centre.db.locks import Lock, lock
from kopis.centre.desks.models import Work
from kopis.centre.sms.actions import joining, receipts
from kopis.centre.sms.actions.joining import Piece
from kopis.centre.sms.models import Arrival
from kopis.protocols import sms
from kopis.protocols.smpp import Address, Pdu, Receipt, ShortMessage, SmppError, source_digits

log = logging.getLogger(__name__)

ARRIVED = "_sms.arrived"
# On PostgreSQL a batch holds up only the queue of work, and each statement costs a round trip.
_BATCH = {"sqlite": 100, "postgresql": 250}
_LONGEST_NUMBER = 64
# The digits that a number has however it is written, and how many PDUs of it one commit lets go first.
_SUBSCRIBER_DIGITS, _MOST_FIRST = 9, 12

# Through the ORM, these would halve the rate of acknowledgements.
_HELD_NUMBERS = "SELECT title FROM desks_work WHERE state IN (%s, %s)"
_INSERT = "INSERT INTO sms_arrival (operator, default_alphabet, received_at, command, body, turn) VALUES "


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
    """Interprets a batch, and returns its size. `only_first` leaves all but open chats for later."""
    unread = Arrival.objects.filter(priority__isnull=False).order_by("priority", "id")
    if only_first:
        unread = unread.filter(priority=Arrival.Priority.FIRST)
    if (priority := unread.values_list("priority", flat=True).first()) is None:
        return 0
    with database.giving_way(priority != Arrival.Priority.FIRST), transaction.atomic():
        lock(Lock.SMS_INBOX, priority)  # so that a dispatcher waits behind one node's batch at most
        lock(Lock.DESKS)
        batch = list(unread[: _BATCH[connection.vendor]])
        arrivals = [arrival for arrival in batch if arrival.priority == batch[0].priority]
        if not _try_to_read(arrivals):
            for arrival in arrivals:
                if not _try_to_read([arrival]):
                    joining.take([_as_it_came(arrival)])
        Arrival.objects.filter(pk__in=[arrival.pk for arrival in arrivals]).update(priority=None)
    return len(arrivals)


def _try_to_read(arrivals: list[Arrival]) -> bool:
    """No content may block those behind it, even if it meets a fault of ours."""
    try:
        with transaction.atomic():
            read = [_read(arrival) for arrival in arrivals]
            receipts.take([one for one in read if isinstance(one, receipts.Heard)])
            joining.take([one for one in read if isinstance(one, Piece)])
    except (OperationalError, InterfaceError):
        raise
    except Exception:
        log.exception("arrivals %s to %s could not be read", arrivals[0].pk, arrivals[-1].pk)
        return False
    return True


def _read(arrival: Arrival) -> Piece | receipts.Heard:
    try:
        message = ShortMessage.read(bytes(arrival.body), arrival.command)
    except SmppError:
        return _as_it_came(arrival)
    number = _number(message.source)
    if message.is_receipt:
        return receipts.Heard(arrival.operator, number, Receipt.read(message), arrival.received_at)
    part = sms.read_part(message, sms.DefaultAlphabet(arrival.default_alphabet))
    return Piece(part, number, _number(message.destination), arrival.operator, arrival.received_at)


def _as_it_came(arrival: Arrival) -> Piece:
    """For a dispatcher, who may make out a number or a word in it."""
    alarms.notify("sms.unreadable", arrival.operator, operator=arrival.operator)
    legible = "".join(chr(byte) if 32 <= byte < 127 else f"<{byte:02X}>" for byte in bytes(arrival.body))
    part = sms.Part(legible.encode(), sms.Alphabet.LATIN1)
    return Piece(part, f"? ({arrival.operator})", "", arrival.operator, arrival.received_at)


def _number(address: Address) -> str:
    return sms.normal_number(address.digits, international=address.is_international)[:_LONGEST_NUMBER] or "?"
