"""An app's chat is a conversation like any other. Its operator is `queries.APP`."""

from collections.abc import Sequence

from django.utils import timezone

from kopis.centre.callers import actions as callers
from kopis.centre.callers.models import Channel, Contact
from kopis.centre.desks import actions as desks
from kopis.centre.sms import queries
from kopis.centre.sms.actions import admission, receipts, receiving, routing, sending, watchdog
from kopis.centre.sms.models import Message
from kopis.protocols.sip.pidf import Location

APP_ROUTE = f"smpp:{queries.APP}"


def take_from_app(number: str, service: str, text: str, locations: Sequence[Location]) -> Contact | None:
    """With the number locked. Without a text, it only moves the caller. Gives the open conversation."""
    routed = []
    if text:
        message = Message(
            direction=Message.Direction.IN,
            state=Message.State.RECEIVED,
            number=number,
            service_number=service,
            operator=queries.APP,
            text=text,
            parts_received=1,
        )
        routed = receiving.receive([message])
    contact = Contact.objects.filter(number=number, channel=Channel.SMS, ended_at=None).first()
    if contact and (region := callers.take_locations(contact := next(iter(routed), contact), locations)):
        if routing.decide(contact, region, Contact.Source.SIP) or routed:
            routed = [contact]
        else:
            desks.note_located({contact.pk: region}, Contact.Source.SIP)
    admission.admit(routed)
    return contact


def note_taken_by_app(message: Message, refusal: str) -> None:
    """With the number locked. The app's own answer is the receipt."""
    message.refresh_from_db()
    if message.state != Message.State.QUEUED:
        return
    if refusal:
        sending.record("sms.refused", message, cause=refusal)
        receipts.fail([message])
        return
    message.state, message.due_at = Message.State.DELIVERED, None
    message.sent_at = message.delivered_at = timezone.now()
    message.save()
    sending.record("sms.delivered", message)
    if message.author_id and message.contact:
        watchdog.note_delivered(message, message.contact)
