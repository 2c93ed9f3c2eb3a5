"""What spans an incident and its calls and chats."""

from django.db import transaction
from django.utils.translation import gettext as _

from kopis.centre.callers import actions as callers
from kopis.centre.callers.models import Contact
from kopis.centre.core import alarms
from kopis.centre.core.errors import Refused
from kopis.centre.core.models import User
from kopis.centre.db import live
from kopis.centre.db.locks import Lock, lock, lock_numbers
from kopis.centre.desks import actions as desks
from kopis.centre.desks.models import Work
from kopis.centre.desks.parameters import AUTO_ANSWER
from kopis.centre.incidents import actions as incidents
from kopis.centre.incidents.models import Incident
from kopis.centre.railway import actions as railway
from kopis.centre.runtime import deadlines
from kopis.centre.sms import actions as sms
from kopis.centre.sms.parameters import ANSWER_SECONDS


@transaction.atomic
def take(work: Work, by: User) -> None:
    """Where the console takes texts by itself, taking one proves nobody is there. Only a reply does."""
    desks.take(work, by)
    if work.is_text and work.contact:
        sms.watch_silence(work.contact)
    if work.is_text and AUTO_ANSWER.get(by.home_region):
        _reply_is_due.start(work.pk, ANSWER_SECONDS.get())


@transaction.atomic
def save(incident: Incident, details: incidents.Details, version: int, by: User) -> None:
    """The first save takes a railway's alarm off the queue; a later one only if the user holds it."""
    incidents.hold_for_saving(incident, by)
    is_first = incident.saved_at is None
    if not incidents.update(incident, details, version, by):
        return
    contacts = callers.learn_from(incident)
    for contact in contacts if is_first else ():
        callers.note_special_needs(contact, incident)
    _place_work(contacts, incident)
    railway.release_desk(incident, holder=None if is_first else by)


@transaction.atomic
def conclude(incident: Incident, outcome: Incident.Outcome, by: User, seen: dict[int, int]) -> None:
    """Ends the user's own chats with it. `seen` holds the revision of each that they have read."""
    chats = Work.objects.filter(kind="sms", contact__ties__incident=incident, contact__ties__frozen_at=None)
    lock_numbers(*chats.values_list("contact__number", flat=True))
    lock(Lock.DESKS)
    for work in chats.exclude(state=Work.State.DONE).select_related("contact", "desk__user"):
        if not (work.contact and work.is_held_by(by)):
            raise Refused(_("The conversation with {number} is still open.").format(number=work.contact))
        sms.end(work.contact, by, seen.get(work.contact.pk, 0))
    incidents.conclude(incident, outcome, by)
    contacts = callers.learn_from(incident)
    _place_work(contacts, incident)
    railway.release_desk(incident)
    live.publish(*(contact.topic for contact in contacts))


def _place_work(contacts: list[Contact], incident: Incident) -> None:
    for work in Work.objects.filter(contact__in=contacts) if incident.region else ():
        desks.place(work, incident)


@deadlines.timer("console.first_reply")
def _reply_is_due(work_id: int) -> None:
    for work in Work.objects.filter(pk=work_id, state=Work.State.TAKEN):
        if work.contact and work.desk and not work.contact.messages.filter(author=work.desk.user).exists():
            region = work.desk.user.home_region
            alarms.notify("console.unanswered", work.pk, region=region, name=work.desk.user.username)
