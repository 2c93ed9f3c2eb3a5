from django.dispatch import receiver

from kopis.centre.callers import actions
from kopis.centre.callers.models import Contact
from kopis.centre.db import live
from kopis.centre.incidents import signals
from kopis.centre.incidents.models import Incident


@receiver(signals.saved)
def _saved(incident: Incident, is_first: bool, **_: object) -> None:
    for contact in _learn_from(incident):
        if is_first:
            actions.note_special_needs(contact, incident)


@receiver(signals.concluded)
def _concluded(incident: Incident, **_: object) -> None:
    live.publish(*(contact.topic for contact in _learn_from(incident)))


def _learn_from(incident: Incident) -> list[Contact]:
    contacts = Contact.objects.filter(ties__incident=incident, ties__frozen_at=None)
    contacts.update(is_malicious=incident.outcome == Incident.Outcome.MALICIOUS)
    contacts.filter(number=incident.number).update(name=incident.caller_name)
    return list(contacts)
