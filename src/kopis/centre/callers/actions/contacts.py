"""Contacts in incidents (4.3.5), and the end of their personal data."""

from datetime import datetime

from django.conf import settings
from django.db import transaction
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from kopis.centre.callers import queries
from kopis.centre.callers.models import AmlReport, BlacklistEntry, Contact, Fix, Tie
from kopis.centre.core.actors import CENTRE
from kopis.centre.core.subjects import subject_of
from kopis.centre.db import live
from kopis.centre.db.locks import Lock, lock
from kopis.centre.incidents import actions as incidents
from kopis.centre.incidents.actions.incidents import LONGEST_NOTE
from kopis.centre.incidents.models import Incident


def tie(contact: Contact, incident: Incident) -> None:
    """Makes this the contact's one writable tie. The one before it freezes in the same transaction."""
    for other in contact.ties.filter(frozen_at=None).exclude(incident=incident).select_related("incident"):
        other.frozen_at = timezone.now()
        other.save(update_fields=["frozen_at"])
        live.publish(subject_of(other.incident))
    Tie.objects.update_or_create(contact=contact, incident=incident, defaults={"frozen_at": None})
    incidents.attach(incident, contact)
    if contact.is_malicious and not incident.closed_at:  # that was the verdict on the incident that it leaves
        contact.is_malicious = False
        contact.save(update_fields=["is_malicious"])
    if incident.saved_at and not incident.closed_at:
        note_special_needs(contact, incident)
    live.publish(contact.topic)


def tie_read_only(contact: Contact, incident: Incident) -> None:
    """The incident shows the contact as it is now (4.3.5.1)."""
    Tie.objects.get_or_create(contact=contact, incident=incident, defaults={"frozen_at": timezone.now()})
    live.publish(subject_of(incident))


def learn_from(incident: Incident) -> list[Contact]:
    """Its contacts take the caller's name, and whether it was malicious. Returns them."""
    contacts = Contact.objects.filter(ties__incident=incident, ties__frozen_at=None)
    contacts.update(is_malicious=incident.outcome == Incident.Outcome.MALICIOUS)
    contacts.filter(number=incident.number).update(name=incident.caller_name)
    return list(contacts)


def pass_on_region(keys: list[int]) -> None:
    """These contacts have new fixes, which may come after their incidents were opened (4.3.2.1)."""
    unplaced = Tie.objects.filter(frozen_at=None, incident__region="", incident__saved_at=None)
    for one in unplaced.filter(contact__in=keys).select_related("contact", "incident"):
        if region := queries.region_of(one.contact):
            lock(Lock.DESKS)  # before the incident's, since the same transaction may go on to the queue
            incidents.presume_region(one.incident, region)


def pass_on_late_answer(contact: Contact, incident: Incident) -> None:
    """The register has answered after the text was taken. Its name goes before any other (4.3.6.26.2)."""
    if incident.number == contact.number:
        name, lesser = queries.name_of(contact), queries.name_without_register(contact)
        incidents.name_caller(incident, name[:150], instead_of=lesser[:150])
    if incident.saved_at:
        note_special_needs(contact, incident)


def note_special_needs(contact: Contact, incident: Incident) -> None:
    """Once, as a note that goes to the other services with the incident (4.3.6.14)."""
    with translation.override(settings.LANGUAGE_CODE):
        needs = [
            f"{person.name}: {', '.join(queries.disabilities_of(person))}"
            for person in contact.persons
            if person.disabilities
        ]
        text = _("Special needs. {persons}").format(persons="; ".join(needs))[:LONGEST_NOTE].strip()
    if needs and not incident.notes.filter(text=text).exists():
        incidents.add_note(incident, text, by=CENTRE)


@transaction.atomic
def erase_before(before: datetime) -> int:
    """The contacts that ended before then stay to be counted, but no longer tell of anyone."""
    old = Contact.objects.filter(ended_at__lt=before).exclude(number="", subscriber="", name="")
    Fix.objects.filter(contact__ended_at__lt=before).delete()
    AmlReport.objects.filter(received_at__lt=before).delete()
    BlacklistEntry.objects.filter(ends_at__lt=before).update(number="", reason="")
    return old.update(number="", register_answer="", subscriber="", name="", language="")
