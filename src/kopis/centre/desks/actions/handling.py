"""Work in a dispatcher's hands: taken, handed over, done; and the incident that goes with it (4.3.5)."""

from dataclasses import replace
from datetime import datetime

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from kopis.centre.callers import actions as callers
from kopis.centre.callers.models import Channel, Contact
from kopis.centre.callers.queries import incident_of, name_of
from kopis.centre.core import journal
from kopis.centre.core.actors import CENTRE
from kopis.centre.core.errors import Refused
from kopis.centre.core.models import User
from kopis.centre.core.rights import require
from kopis.centre.db.locks import Lock, lock, lock_numbers
from kopis.centre.desks import parameters, queries
from kopis.centre.desks.actions import distribution, presence
from kopis.centre.desks.models import Work
from kopis.centre.incidents import actions as incidents
from kopis.centre.incidents.actions.incidents import hold_open
from kopis.centre.incidents.models import Incident
from kopis.centre.incidents.queries import visible_to


@transaction.atomic
def take(work: Work, by: User) -> None:
    """Whoever reaches it may also take work that is only offered to another, or waiting if it is no text."""
    _hold(work)
    require(by, "desk.work", [] if work.is_offered_to(by) or work.is_held_by(by) else work.territory)
    if work.is_held_by(by):
        return
    if work.state == Work.State.DONE:
        raise Refused(_("This has already ended."))
    if work.state == Work.State.TAKEN and not work.is_offered_to(by):
        raise Refused(_("{name} has already taken this.").format(name=work.desk))
    if work.is_waiting_text and not parameters.TAKE_BY_HAND.get(by.home_region):
        raise Refused(_("Texts are offered in their turn, to dispatchers who are free."))
    desk = presence.desk_of(by)
    presence.sit_down(desk)
    if (
        work.is_waiting_text
        and not any(held.is_text for held in desk.holding)
        and not queries.throttle().room
    ):
        raise Refused(_("As many dispatchers as may are holding texts. The others stay free for calls."))
    give(work, by)
    distribution.offer_waiting()


def give(work: Work, to: User, incident: Incident | None = None) -> None:
    """Puts the work in the user's hands without asking, and opens its incident (4.3.6.4)."""
    desk = presence.desk_of(to)
    previous = work.desk if work.state == Work.State.TAKEN and work.desk != desk else None
    distribution.withdraw_offers(desk, but=work)
    distribution.announce(work)
    work.state, work.desk, work.invited = Work.State.TAKEN, desk, None
    work.taken_at = work.taken_at or timezone.now()
    work.save()
    distribution.offer_lapses.cancel(work.pk)
    journal.record("work.taken_over" if previous else "work.taken", to, work, name=str(previous or ""))
    if previous:
        presence.wrap_up(previous)
    if work.contact:
        _tie(work, work.contact, incident or _incident_for(work.contact, to, is_hand_over=bool(previous)))
    distribution.announce_desk(desk)


@transaction.atomic
def hand_over(work: Work, to: User, by: User) -> None:
    """Asks a colleague to `take` it. Only a dispatcher can be asked, never an outside number (4.3.5.3)."""
    require_holder(work, by)
    if work.kind == Channel.CALL:
        raise Refused(_("A call is transferred on the telephone."))
    if work.invited:
        distribution.uninvite(work)
    desk = next((desk for desk in queries.colleagues_of(by) if desk.user == to), None)
    if desk is None:
        raise Refused(_("{name} is not free to take this over.").format(name=to))
    if not work.contact:
        require(to, "desk.work", work.territory)
    work.invited = desk
    work.save()
    distribution.offer_lapses.start(work.pk, parameters.OFFER_SECONDS.get())
    journal.record("work.invited", by, work, name=to.username)
    distribution.announce(work)
    distribution.offer_waiting()


@transaction.atomic
def cancel_hand_over(work: Work, by: User) -> None:
    """By the one who asked, or the one who was asked."""
    _hold(work)
    if not work.is_offered_to(by):
        require_holder(work, by)
    if work.invited:
        distribution.uninvite(work)
        distribution.offer_waiting()


@transaction.atomic
def move_to_incident(work: Work, incident: Incident, by: User) -> None:
    """To a related incident. The one opened for this work is cancelled if it was never saved (4.3.5.1 b)."""
    require_holder(work, by)
    hold_open(incident, "incident.edit", by)
    if not work.contact:
        raise Refused(_("Only a call or a conversation can move to another incident."))
    own = incident_of(work.contact)
    _tie(work, work.contact, incident)
    if own and own != incident and _is_abandoned(own):
        incidents.conclude(own, Incident.Outcome.CANCELLED, CENTRE)


@transaction.atomic
def finish(work: Work, by: User) -> None:
    require_holder(work, by)
    complete(work)


def complete(work: Work) -> None:
    """In whatever state it is: a caller may hang up before anyone has answered."""
    now = timezone.now()
    distribution.announce(work)
    if work.state != Work.State.TAKEN:
        work.desk = None
    elif work.desk:
        presence.wrap_up(work.desk)
    work.state, work.invited, work.done_at = Work.State.DONE, None, now
    work.save()
    Contact.objects.filter(work=work).update(ended_at=now)
    distribution.offer_lapses.cancel(work.pk)
    distribution.offer_waiting()


def erase_before(before: datetime) -> int:
    """The title of a call or a conversation is the caller's number."""
    return Work.objects.filter(done_at__lt=before, contact__isnull=False).exclude(title="").update(title="")


def require_holder(work: Work, by: User) -> None:
    _hold(work)
    check_holder(work, by)


def check_holder(work: Work, by: User) -> None:
    """For one who holds the work's number, has just read the work, and leaves the queue as it is."""
    require(by, "desk.work")
    if not work.is_held_by(by):
        raise Refused(_("Only the dispatcher who has taken this can do that."))


def _incident_for(contact: Contact, user: User, *, is_hand_over: bool) -> Incident:
    """A colleague who takes over gets an incident of their own, unless the first is saved already."""
    still_open = visible_to(user).filter(closed_at=None)
    details = incidents.Details(number=contact.number, caller_name=name_of(contact)[:150])
    if (present := incident_of(contact)) and not present.closed_at:
        if (present.saved_at or not is_hand_over) and still_open.filter(pk=present.pk).exists():
            return present
        details = replace(incidents.Details.of(present), number=contact.number)
    elif contact.number and parameters.OPEN_RELATED.get(user.home_region):
        related = still_open.filter(ties__contact__number=contact.number, ties__frozen_at=None)
        if incident := related.exclude(saved_at=None).first():
            return incident
    return incidents.open_incident(Incident.Source(contact.channel), details, user, contact.region)


def _tie(work: Work, contact: Contact, incident: Incident) -> None:
    callers.tie(contact, incident)
    incidents.attach(incident, work)
    if contact.channel == Channel.CALL and contact.number:
        for chat in Contact.objects.filter(number=contact.number, channel=Channel.SMS, ended_at=None):
            callers.tie_read_only(chat, incident)


def _is_abandoned(incident: Incident) -> bool:
    """A railway's incident stands on its own alarm, whichever chat has left it."""
    is_in_use = incident.ties.filter(frozen_at=None).exists() or incident.assignments.exists()
    is_railways = incident.source == Incident.Source.RAILWAY
    return not (incident.saved_at or incident.closed_at or is_in_use or is_railways)


def _hold(work: Work) -> None:
    if work.contact:
        lock_numbers(work.contact.number)
    lock(Lock.DESKS)
    work.refresh_from_db()
