"""Work in a dispatcher's hands: taken, handed over, done; and the incident that goes with it (4.3.5)."""

from datetime import datetime

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from kopis.centre.callers import actions as callers
from kopis.centre.callers.models import Channel, Contact
from kopis.centre.callers.queries import incident_of, name_of, region_of
from kopis.centre.core import journal
from kopis.centre.core.errors import Refused
from kopis.centre.core.models import User
from kopis.centre.core.rights import require
from kopis.centre.db.locks import Lock, lock, lock_numbers
from kopis.centre.desks import parameters, queries
from kopis.centre.desks.actions import distribution, presence
from kopis.centre.desks.models import Desk, Work
from kopis.centre.incidents import actions as incidents
from kopis.centre.incidents.actions import drafts
from kopis.centre.incidents.actions.incidents import hold_open
from kopis.centre.incidents.models import Incident
from kopis.centre.incidents.queries import open_of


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
    was_taken = work.taken_at is not None
    distribution.withdraw_offers(desk, but=work)
    distribution.announce(work)
    work.state, work.desk, work.invited = Work.State.TAKEN, desk, None
    work.taken_at = work.taken_at or timezone.now()
    work.save()
    distribution.offer_lapses.cancel(work.pk)
    journal.record("work.taken_over" if previous else "work.taken", to, work, name=str(previous or ""))
    if previous:
        presence.wrap_up(previous)
    if work.caller:
        _tie(work, work.caller, incident := incident or _incident_for(work.caller, desk))
        _gather(work, desk, incident)
    if incident := incident or work.incident:
        _entrust(
            incident, to, with_drafts=was_taken or work.kind == Work.Kind.UNSAVED or not incident.saved_at
        )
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
    if not work.has_caller:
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
def move_to_incident(work: Work, incident: Incident, by: User) -> Incident | None:
    """To a related incident, in any territory if it is the caller's (4.3.5.1 b).

    Gives the incident that was opened for this work, if it was never saved and now stands for nothing.
    """
    require_holder(work, by)
    if not (caller := work.caller):
        raise Refused(_("Only a call or a conversation can move to another incident."))
    if open_of(caller.number).filter(pk=incident.pk).exists():
        incidents.let_in(incident, by)
    hold_open(incident, "incident.edit", by)
    if (own := incident_of(caller)) == incident:
        return None
    _tie(work, caller, incident)
    for tie in own.ties.filter(frozen_at=None, contact__number=caller.number) if own else ():
        other = queries.work_of(tie.contact)
        if not other or other.state == Work.State.DONE or other.is_held_by(by):
            _tie(other, tie.contact, incident)
    if not incident.saved_at:
        incidents.entrust(incident, by)
    if not own or not _is_abandoned(own):
        return None
    for left in own.work.exclude(state=Work.State.DONE):
        complete(left)
    return own


@transaction.atomic
def finish(work: Work, by: User) -> None:
    require_holder(work, by)
    complete(work)


def put_back(work: Work) -> None:
    """In its old place, and its holder is the last to be offered it. Then offer what waits."""
    if work.desk:
        presence.wrap_up(work.desk)
    distribution.requeue(work)


def complete(work: Work) -> None:
    """In whatever state it is: a caller may hang up before anyone has answered."""
    end(work)
    distribution.offer_waiting()


def end(work: Work) -> None:
    """`complete`, for one who has more to change before the next offer."""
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
    last = incident.dispatcher if work.contact and (incident := incident_of(work.contact)) else None
    if last and not queries.desk_of(last).is_present:
        presence.return_unsaved(last)


def erase_before(before: datetime) -> int:
    """A title is the caller's number or the place, unless a machine has given it."""
    old = Work.objects.filter(done_at__lt=before, kind__in=Work.Kind.values).exclude(kind=Work.Kind.RAILWAY)
    return old.exclude(title="").update(title="")


def require_holder(work: Work, by: User) -> None:
    _hold(work)
    check_holder(work, by)


def check_holder(work: Work, by: User) -> None:
    """For one who holds the work's number, has just read the work, and leaves the queue as it is."""
    require(by, "desk.work")
    if not work.is_held_by(by):
        raise Refused(_("Only the dispatcher who has taken this can do that."))


def _incident_for(contact: Contact, desk: Desk) -> Incident:
    """Only a call beside a colleague's chat or call gets a second unsaved incident (4.3.5.1 a)."""
    if (present := incident_of(contact)) and not present.closed_at:
        return present
    for begun in queries.unsaved_from([contact.number]).reverse():
        taken = queries.open_work_of(begun).filter(state=Work.State.TAKEN, contact__isnull=False)
        if contact.channel == Channel.SMS or not taken.exclude(desk=desk).exists():
            return begun
    if contact.number and parameters.OPEN_RELATED.get(desk.user.home_region):
        related = open_of(contact.number).filter(ties__frozen_at=None, ties__contact__number=contact.number)
        if incident := related.exclude(saved_at=None).first():
            return incident
    details = incidents.Details(number=contact.number, caller_name=name_of(contact)[:150])
    return incidents.open_incident(Incident.Source(contact.channel), details, desk.user, region_of(contact))


def _tie(work: Work | None, contact: Contact, incident: Incident) -> None:
    callers.tie(contact, incident)
    if work:
        incidents.attach(incident, work)
    if work and work.missed:
        work.incident = incident
        work.save(update_fields=["incident"])
    if contact.channel == Channel.CALL and contact.number:
        for chat in Contact.objects.filter(number=contact.number, channel=Channel.SMS, ended_at=None):
            callers.tie_read_only(chat, incident)


def _gather(work: Work, desk: Desk, incident: Incident) -> None:
    """Whoever has reached a caller also has their missed calls, and the text that still waits."""
    returned = incident.work.filter(kind=Work.Kind.UNSAVED).exclude(state=Work.State.DONE)
    for other in () if incident.saved_at else returned:
        end(other)
    for other in queries.open_work_from(work.title):
        if other.missed and other != work:
            end(other)
        elif other.is_text and not work.is_text and not other.taken_at and desk.is_present:
            give(other, desk.user, incident)
    lately = timezone.now() - queries.SAME_EMERGENCY
    calls = Contact.objects.filter(number=work.title, channel=Channel.CALL, ended_at__gte=lately, ties=None)
    for missed in calls.filter(is_refused=False).exclude(number=""):
        callers.tie(missed, incident)


def _entrust(incident: Incident, to: User, *, with_drafts: bool) -> None:
    """What the last dispatcher has typed goes along, unless they still have work here."""
    if (last := incident.dispatcher) == to:
        return
    incidents.entrust(incident, to)
    held = queries.open_work_of(incident).filter(state=Work.State.TAKEN)
    if last and with_drafts and not held.filter(desk__user=last).exists():
        drafts.pass_on(incident.drafts.filter(author=last), incident, to)


def _is_abandoned(incident: Incident) -> bool:
    """A railway's incident, or a message's, stands on its own alarm, whichever chat has left it."""
    is_in_use = incident.ties.filter(frozen_at=None).exists() or incident.assignments.exists()
    is_own_alarm = incident.source in (Incident.Source.RAILWAY, Incident.Source.MESSAGE)
    return not (incident.saved_at or incident.closed_at or is_in_use or is_own_alarm)


def _hold(work: Work) -> None:
    if work.caller:
        lock_numbers(work.caller.number)
    lock(Lock.DESKS)
    work.refresh_from_db()
