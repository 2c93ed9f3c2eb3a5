"""From parts to messages (4.3.2.2). Parts come in any order, twice or never; references are reused."""

from datetime import timedelta

from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from kopis.centre.core import database, deadlines
from kopis.centre.core.parameters import Parameter
from kopis.centre.sms.actions import conversations
from kopis.centre.sms.models import Arrival, IncomingPart, Message
from kopis.protocols import sms

PARTS_SECONDS = Parameter(
    "sms.parts_seconds", _("Seconds to wait for the rest of a long text (T1)"), 10, (1, 300)
)
# After this, the same reference is taken for a new message.
_LATEST_PART = timedelta(minutes=15)


def take_part(part: sms.Part, number: str, service_number: str, arrival: Arrival) -> None:
    fresh = Message(
        direction=Message.Direction.IN,
        state=Message.State.GATHERING,
        number=number,
        service_number=service_number,
        operator=arrival.operator,
        reference=part.reference,
        total_parts=part.total,
        at=arrival.received_at,
    )
    if part.total == 1:
        _show(fresh, [part])
        return

    message = _namesakes(fresh).first()
    parts = _parts_of(message) if message and not message.complete else []
    if part in parts:
        return
    if not message or not parts or any(known.index == part.index for known in parts):
        message, parts = fresh, []
        message.complete = False
        message.save()
        _parts_overdue.start(message.pk, PARTS_SECONDS.get())
    IncomingPart.objects.create(message=message, index=part.index, alphabet=part.alphabet, data=part.data)
    parts.append(part)
    if message.state != Message.State.GATHERING or len(parts) == part.total:
        _parts_overdue.cancel(message.pk)
        _show(message, parts)


@deadlines.timer("sms.parts")
def _parts_overdue(message_id: int) -> None:
    database.take_turn("sms")
    for message in Message.objects.filter(pk=message_id, state=Message.State.GATHERING):
        parts = _parts_of(message)
        earlier = _namesakes(message).filter(pk__lt=message.pk).first()
        # Only now is it certain that these were repeats, and not the start of the same text sent again.
        if earlier and set(parts) <= set(_parts_of(earlier)):
            message.delete()
        else:
            _show(message, parts)


def _show(message: Message, parts: list[sms.Part]) -> None:
    message.has_late_parts = message.state != Message.State.GATHERING
    message.state, message.text = Message.State.RECEIVED, sms.join(parts)
    message.complete = len(parts) == message.total_parts
    conversations.receive(message)


def _namesakes(message: Message) -> QuerySet[Message]:
    """The sender's recent messages with the same marks, newest first, by whichever link they came."""
    return Message.objects.filter(
        direction=Message.Direction.IN,
        number=message.number,
        reference=message.reference,
        total_parts=message.total_parts,
        at__gte=message.at - _LATEST_PART,
    ).order_by("-id")


def _parts_of(message: Message) -> list[sms.Part]:
    return [part.as_part() for part in message.incoming_parts.all()]
