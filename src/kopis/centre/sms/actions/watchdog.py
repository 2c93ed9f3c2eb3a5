"""Tells the console when a silence has lasted too long (4.3.6.10), or a reply has not got through."""

from collections.abc import Iterable

from kopis.centre.callers.models import Contact
from kopis.centre.callers.queries import incident_of
from kopis.centre.core import alarms
from kopis.centre.db import live
from kopis.centre.runtime import deadlines
from kopis.centre.sms import queries
from kopis.centre.sms.models import Message


def watch_silence(contact: Contact) -> None:
    silence = queries.silence_of(contact)
    if silence and not silence.is_overdue:
        _silence_is_overdue.set(contact.pk, silence.due_at)
    live.publish(contact.topic)


def note_delivered(reply: Message, contact: Contact) -> None:
    alarms.clear("sms.reply_lost", reply.pk)
    watch_silence(contact)


def report_undelivered(messages: Iterable[Message]) -> None:
    """An alarm, since its author may be on another page by now, or have ended the conversation."""
    for message in messages:
        if message.author and message.contact:
            incident = incident_of(message.contact)
            facts = {"name": message.author.username, "incident": incident.pk if incident else "—"}
            alarms.notify("sms.reply_lost", message.pk, region=message.author.home_region, **facts)


@deadlines.timer("sms.watchdog")
def _silence_is_overdue(contact_id: int) -> None:
    watch_silence(Contact.objects.get(pk=contact_id))
