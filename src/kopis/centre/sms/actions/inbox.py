"""Store, acknowledge, then interpret: from a raw PDU to a part or a receipt."""

import logging
from collections.abc import Iterable

from django.db import InterfaceError, OperationalError, transaction

from kopis.centre.config import SmppLink
from kopis.centre.core import alarms, database, live
from kopis.centre.sms.actions import joining, sending
from kopis.centre.sms.models import Arrival
from kopis.protocols import sms
from kopis.protocols.smpp import Address, Pdu, Receipt, ShortMessage, SmppError

log = logging.getLogger(__name__)

ARRIVED = "_sms.arrived"
_BATCH = 25
_LONGEST_NUMBER = 64


@transaction.atomic
def store(link: SmppLink, pdus: Iterable[Pdu]) -> None:
    Arrival.objects.bulk_create(
        Arrival(operator=link.name, default_alphabet=link.alphabet, command=pdu.command, body=pdu.body)
        for pdu in pdus
    )
    live.publish(ARRIVED)


def read_arrivals() -> int:
    """Interprets a batch, and returns its size."""
    unread = Arrival.objects.filter(is_read=False).order_by("id")
    if not unread.exists():
        return 0
    with transaction.atomic():
        database.take_turn("sms")
        arrivals = list(unread[:_BATCH])
        for arrival in arrivals:
            try:
                with transaction.atomic():
                    _read(arrival)
            except (OperationalError, InterfaceError):
                raise
            except Exception as error:
                if not isinstance(error, SmppError):
                    log.exception("arrival %s could not be read", arrival.pk)
                _show_as_it_came(arrival)
        Arrival.objects.filter(pk__in=[arrival.pk for arrival in arrivals]).update(is_read=True)
    return len(arrivals)


def _read(arrival: Arrival) -> None:
    message = ShortMessage.read(bytes(arrival.body), arrival.command)
    number = _number(message.source)
    if message.is_receipt:
        sending.take_receipt(arrival.operator, number, Receipt.read(message))
    else:
        part = sms.read_part(message, sms.DefaultAlphabet(arrival.default_alphabet))
        joining.take_part(part, number, _number(message.destination), arrival)


def _show_as_it_came(arrival: Arrival) -> None:
    """To a dispatcher, who may make out a number or a word in it."""
    legible = "".join(chr(byte) if 32 <= byte < 127 else f"<{byte:02X}>" for byte in bytes(arrival.body))
    joining.take_part(sms.Part(legible.encode(), sms.Alphabet.LATIN1), f"? ({arrival.operator})", "", arrival)
    alarms.notify("sms.unreadable", arrival.operator, operator=arrival.operator)


def _number(address: Address) -> str:
    return sms.normal_number(address.digits, international=address.is_international)[:_LONGEST_NUMBER] or "?"
