"""Tells the console when a silence has lasted too long (4.3.6.10)."""

from kopis.centre.callers.models import Contact
from kopis.centre.db import live
from kopis.centre.runtime import deadlines
from kopis.centre.sms import queries


def watch_silence(contact: Contact) -> None:
    silence = queries.silence_of(contact)
    if silence and not silence.is_overdue:
        _silence_is_overdue.set(contact.pk, silence.due_at)
    live.publish(contact.topic)


@deadlines.timer("sms.watchdog")
def _silence_is_overdue(contact_id: int) -> None:
    watch_silence(Contact.objects.get(pk=contact_id))
