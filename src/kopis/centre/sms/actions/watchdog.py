"""Tells the console when a silence has lasted too long (4.3.6.10)."""

from kopis.centre.callers.models import Contact
from kopis.centre.core import deadlines, live
from kopis.centre.sms import queries


def wind(contact: Contact) -> None:
    silence = queries.silence_of(contact)
    if silence and not silence.is_overdue:
        _barks.set(contact.pk, silence.due_at)
    live.publish(contact.topic, "queue")


@deadlines.timer("sms.watchdog")
def _barks(contact_id: int) -> None:
    wind(Contact.objects.get(pk=contact_id))
