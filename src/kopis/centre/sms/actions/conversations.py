"""One conversation for a number, and one dispatcher who writes in it (4.3.3, 4.3.4)."""

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from kopis.centre.core import database, journal
from kopis.centre.core.errors import Refused
from kopis.centre.core.models import User
from kopis.centre.core.parameters import Parameter
from kopis.centre.core.rights import require
from kopis.centre.desks import actions as desks
from kopis.centre.incidents import actions as incidents
from kopis.centre.incidents.models import Incident
from kopis.centre.sms.actions import sending
from kopis.centre.sms.models import Conversation, Message
from kopis.protocols import sms

CONFIRMATION = Parameter(
    "sms.confirmation",
    gettext_lazy("The automatic answer to the first text of a conversation"),
    "Vaše tísňová SMS byla přijata. Dispečer se Vám ozve. "
    "Your emergency text has been received. A dispatcher will answer.",
    (1, 1000),
)


def receive(message: Message) -> None:
    """Shows a message in its sender's conversation. A late part reopens one that has ended."""
    conversation = Conversation.objects.filter(number=message.number, ended_at=None).first()
    is_new = conversation is None
    if conversation is None:
        conversation = Conversation.objects.create(
            number=message.number,
            service_number=message.service_number,
            operator=message.operator,
            work=desks.enqueue("sms", message.number),
        )
    elif conversation.operator != message.operator:
        conversation.operator = message.operator
        conversation.save(update_fields=["operator"])
    message.conversation = conversation
    message.save()
    kind = "sms.received_late" if message.has_late_parts else "sms.received"
    journal.record(kind, None, conversation, personal={"number": message.number, "text": message.text})
    if is_new:
        desks.offer_waiting()
        if sms.is_phone_number(message.number):
            sending.send(conversation, CONFIRMATION.get(), by=None)


@transaction.atomic
def reply(conversation: Conversation, text: str, by: User) -> Message:
    _hold_as_writer(conversation, by)
    return sending.send(conversation, text, by)


@transaction.atomic
def open_incident_from(conversation: Conversation, details: incidents.Details, by: User) -> Incident:
    _hold_as_writer(conversation, by)
    if conversation.incident:
        raise Refused(
            _("This conversation already has the incident {incident}.").format(incident=conversation.incident)
        )
    incident = conversation.incident = incidents.open_incident(Incident.Source.SMS, details, by)
    conversation.region, conversation.municipality = incident.region, incident.municipality
    conversation.save()
    incidents.attach(incident, conversation, conversation.work)
    desks.place(conversation.work, incident)
    return incident


@transaction.atomic
def end(conversation: Conversation, by: User) -> None:
    """Nothing is sent: a parting text is the dispatcher's to write (4.3.2.6)."""
    _hold_as_writer(conversation, by)
    conversation.ended_at = timezone.now()
    conversation.save(update_fields=["ended_at"])
    journal.record("sms.ended", by, conversation)
    desks.finish(conversation.work, by)


def _hold_as_writer(conversation: Conversation, by: User) -> None:
    database.take_turn("sms")
    conversation.refresh_from_db()
    require(by, "sms.chat", conversation.territory)
    desks.require_holder(conversation.work, by)
