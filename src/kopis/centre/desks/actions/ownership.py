"""Every emergency has an owner: what would be left with nobody who may act on it becomes work."""

from collections.abc import Mapping, Sequence

from django.db import transaction
from django.utils.translation import gettext as _

from kopis.centre.callers import actions as callers
from kopis.centre.callers.models import Channel, Contact
from kopis.centre.core import journal
from kopis.centre.core.actors import CENTRE
from kopis.centre.core.errors import Refused
from kopis.centre.core.models import User
from kopis.centre.db.locks import Lock, lock
from kopis.centre.desks import queries
from kopis.centre.desks.actions import distribution, handling, presence
from kopis.centre.desks.models import Desk, Work
from kopis.centre.incidents.models import Incident

Kind, State = Work.Kind, Work.State


def note_saved(incident: Incident, by: User, *, is_first: bool, has_moved: bool) -> None:
    """The first save does the incident's own work, and a later one that which the user holds."""
    may_act, is_changed = _may_act(by, incident), False
    for work in queries.open_work_of(incident):
        is_passed_on = work.kind == Kind.INCIDENT
        if is_passed_on and may_act and not has_moved and work.state != State.TAKEN:
            _end_as_taken(work, by)
            is_changed = True
        elif work.incident_id and (is_first or work.is_held_by(by) or (is_passed_on and has_moved)):
            handling.end(work)
            is_changed = True
        elif incident.region and work.territory != incident.territory:
            distribution.place(work, incident)
            is_changed = True
    if is_first or has_moved:
        is_changed |= pass_to_territory(incident, by)
    if is_changed:
        distribution.offer_waiting()


def pass_to_territory(incident: Incident, by: User, *, even_own: bool = False) -> bool:
    """If the user may not call out its units. Returns whether it has joined the queue."""
    if _may_act(by, incident) and not even_own:
        return False
    if incident.work.filter(kind=Kind.INCIDENT).exclude(state=State.DONE).exists():
        return False
    journal.record("work.passed_on", by, incident, region=incident.region)
    distribution.enqueue_incident(Kind.INCIDENT, incident.place, incident)
    return True


def note_called_out(incident: Incident, by: User) -> None:
    """Before the incident's lock. Once its own territory sends units, it waits for nobody."""
    wanted = incident.work.filter(kind=Kind.INCIDENT).exclude(state=State.DONE)
    if _may_act(by, incident) and wanted.exists():
        lock(Lock.DESKS)
        for work in wanted:
            _end_as_taken(work, by)
        distribution.offer_waiting()


def note_closed(incident: Incident) -> None:
    if incident.region:
        for work in Work.objects.filter(contact__ties__incident=incident, contact__ties__frozen_at=None):
            distribution.place(work, incident)
    for work in incident.work.exclude(state=State.DONE):
        handling.complete(work)


@transaction.atomic
def finish_seen(work: Work, by: User) -> None:
    """The holder has seen to an incident that needs no more saving."""
    handling.require_holder(work, by)
    if not work.incident:
        raise Refused(_("A call or a conversation must be ended."))
    if not work.incident.saved_at:
        raise Refused(_("Save the incident first, or cancel it."))
    handling.end(work)
    pass_to_territory(work.incident, by)
    distribution.offer_waiting()


def call_back(missed: Contact) -> None:
    """For a caller who has hung up unanswered, unless other work stands for them. Then offer what waits."""
    others = queries.open_work_from(missed.number)
    if incident := next(filter(None, map(queries.incident_of, others)), None):
        callers.tie(missed, incident)
    elif not others and (missed.number or missed.is_ecall or missed.fixes.exists()):
        work = distribution.enqueue(Kind.CALL_BACK, missed.number, missed.region)
        Work.objects.filter(pk=work.pk).update(missed=missed)


def join_callers(queued: Sequence[Work]) -> None:
    """New calls and conversations go on with what their numbers have begun (4.3.5.2).

    They stand for a missed call that nobody ever took. A text goes to the dispatcher who has the call's
    unsaved incident, if that one can attend to it.
    """
    by_number = {work.title: work for work in queued}
    waiting = queries.call_backs(by_number).filter(incident=None).exclude(state=State.TAKEN)
    begun = queries.unsaved_from([work.title for work in queued if work.is_text])
    if not (waiting.exists() or begun.exists()):
        return
    lock(Lock.DESKS)
    for work in waiting:
        handling.end(work)
    for number, incident in {incident.number: incident for incident in begun}.items():
        if incident.dispatcher and _can_attend(queries.desk_of(incident.dispatcher), incident):
            handling.give(by_number[number], incident.dispatcher, incident)


def note_located(regions: Mapping[int, str], source: Contact.Source = Contact.Source.AML) -> None:
    """By contact. Work that has no region gets it, and goes to a dispatcher there if one is free."""
    untaken = (State.WAITING, State.OFFERED)
    unlocated = Work.objects.filter(contact__in=regions, region="", state__in=(*untaken, State.TAKEN))
    if not regions or not unlocated.exists():
        return
    lock(Lock.DESKS)
    free = [desk.user for desk in queries.manned_desks() if desk.state is Desk.State.FREE]
    for work in unlocated.select_related("contact", "desk__user"):
        region = regions[work.contact_id or 0]
        distribution.place(work, Contact(region=region))
        Contact.objects.filter(work=work).update(routed_by=source)
        journal.record("caller.routed", CENTRE, work.contact, region=region, source=source)
        is_astray = work.state == State.OFFERED and work.desk and region not in work.desk.user.regions
        if is_astray and any(region in user.regions for user in free):
            distribution.requeue(work)
    distribution.offer_waiting()


def _end_as_taken(work: Work, by: User) -> None:
    """Whoever passed it on is shown who has seen to it."""
    was_taken = work.state == State.TAKEN
    handling.end(work)
    if not was_taken:
        journal.record("work.taken", by, work)
        Work.objects.filter(pk=work.pk).update(desk=presence.desk_of(by), taken_at=work.done_at)


def _may_act(user: User, incident: Incident) -> bool:
    return not incident.region or all(map(user.reaches, incident.territory))


def _can_attend(desk: Desk, incident: Incident) -> bool:
    """Without the call on the line, only if it is the caller's first text, and the desk has nobody else."""
    taken = [work for work in desk.holding if work.state == State.TAKEN and work.desk_id == desk.pk]
    if any(work.title == incident.number for work in taken):
        return desk.is_present
    channels = set(incident.ties.values_list("contact__channel", flat=True))
    return desk.is_present and not (desk.is_paused or taken) and channels == {Channel.CALL}
