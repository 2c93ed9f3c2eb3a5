"""Who is offered what: by priority, then the oldest, to the longest idle (4.2, 4.3.6.3, 4.3.6.25)."""

from collections.abc import Iterable
from functools import cache

from django.db import transaction
from django.utils import timezone

from kopis.centre.callers.models import Contact
from kopis.centre.core import journal, topics
from kopis.centre.core.actors import CENTRE
from kopis.centre.core.models import Located
from kopis.centre.core.subjects import prefix_of
from kopis.centre.db import bulk, live
from kopis.centre.db.locks import Lock, lock, lock_if_free
from kopis.centre.desks import parameters, queries
from kopis.centre.desks.actions import neglect
from kopis.centre.desks.models import IS_TEXT, Desk, Work
from kopis.centre.incidents import actions as incidents
from kopis.centre.incidents.models import Incident
from kopis.centre.runtime import deadlines
from kopis.geo.gazetteer import REGIONS


def enqueue(kind: str, title: str, region: str = "") -> Work:
    """The caller records why, and then calls `offer_waiting`: so the timeline has the cause first."""
    announce(work := Work.objects.create(kind=kind, title=title, region=region, queued_at=timezone.now()))
    return work


def enqueue_incident(kind: str, title: str, incident: Incident) -> Work:
    """As `enqueue`, for work on an incident that is open already."""
    where = {"region": incident.region, "municipality": incident.municipality}
    work = Work.objects.create(
        kind=kind, title=title[:200], incident=incident, queued_at=timezone.now(), **where
    )
    incidents.attach(incident, work)
    announce(work)
    return work


def enqueue_contacts(contacts: Iterable[Contact]) -> list[Work]:
    """As `enqueue`, for calls and conversations."""
    queued = bulk.create(
        Work(kind=one.channel, title=one.number, contact=one, region=one.region, queued_at=one.began_at)
        for one in contacts
    )
    live.publish(*{topics.where("queue", work) for work in queued})
    return queued


def place(work: Work, where: Located) -> None:
    """Once it is known where the work belongs, other territories stop seeing it."""
    spot = {"region": where.region, "municipality": where.municipality}
    Work.objects.filter(pk=work.pk).update(**spot)
    Contact.objects.filter(work=work).update(**spot)
    announce(work)
    work.region, work.municipality = where.region, where.municipality
    announce(work)


@transaction.atomic
def offer_waiting() -> None:
    lock(Lock.DESKS)
    staff, held = queries.Staff(), Work.objects.filter(state__in=Work.HELD).values_list("desk", "invited")
    is_any_idle = bool(staff.keys - {desk for pair in held for desk in pair})  # in a storm, none is
    if due_at := neglect.watch(staff, _offer_to_free_desks(staff) if is_any_idle else None):
        _patience_ends.set(0, due_at)
    live.publish("desks")


def _offer_to_free_desks(staff: queries.Staff) -> queries.Throttle | None:
    """Gives the throttle, if it keeps a free desk from texts."""
    desks = queries.manned_desks()
    throttle = queries.throttle(desks)
    free, room = [desk for desk in desks if desk.state is Desk.State.FREE], throttle.room
    waiting = _heads_of_queue(min(room, len(free))) if free else []
    overflows = cache(parameters.OVERFLOW.get)
    while free and waiting:
        work = waiting.pop(0)
        if work.is_text and not room:
            continue
        desk = next((desk for desk in free if _reaches(desk, work)), None)
        if not desk and _may_overflow(work, staff) and overflows(work.region):
            helpers = [desk for desk in free if desk.user.regions]
            desk = min(helpers, key=lambda desk: any(_reaches(desk, own) for own in waiting), default=None)
        if desk:
            offer(work, desk)
            free.remove(desk)
            room -= work.is_text
    return throttle if free and not room else None


def offer_new(work: Work) -> None:
    """For intake, which never waits for the queue: if that is busy, a worker offers the work next."""
    if lock_if_free(Lock.DESKS):
        offer_waiting()
    else:
        offer_soon(work)


def offer_soon(work: Work) -> None:
    """For one who holds a lock that ranks after that of the desks."""
    _patience_ends.start(work.pk, 0)


def offer(work: Work, desk: Desk) -> None:
    work.state, work.desk = Work.State.OFFERED, desk
    work.save()
    offer_lapses.start(work.pk, parameters.OFFER_SECONDS.get())
    journal.record("work.offered", CENTRE, work, name=desk.user.username)
    announce(work)


def requeue(work: Work) -> None:
    """In its old place."""
    announce(work)
    work.state, work.desk, work.invited = Work.State.WAITING, None, None
    work.save()
    offer_lapses.cancel(work.pk)


def uninvite(work: Work) -> None:
    journal.record("work.not_handed_over", CENTRE, work, name=str(work.invited))
    announce(work)
    work.invited = None
    work.save()
    offer_lapses.cancel(work.pk)


def withdraw_offers(desk: Desk, but: Work | None = None) -> None:
    for work in Work.objects.filter(state__in=Work.HELD):
        if work != but and work.invited_id == desk.pk:
            uninvite(work)
        elif work != but and work.state == Work.State.OFFERED and work.desk_id == desk.pk:
            requeue(work)


def announce(work: Work) -> None:
    """To its territory and to its desks, which may be elsewhere. So it is called before it leaves a desk."""
    if work.incident_id:
        live.publish(f"{prefix_of(Incident)}{work.incident_id}")
    live.publish(topics.where("queue", work), *([work.contact.topic] if work.contact else []))
    for desk in filter(None, (work.desk, work.invited)):
        announce_desk(desk)


def announce_desk(desk: Desk) -> None:
    live.publish(topics.for_user("queue", desk.user_id), "desks")


@deadlines.timer("desks.offer")
def offer_lapses(work_id: int) -> None:
    lock(Lock.DESKS)
    for work in Work.objects.filter(pk=work_id, state__in=Work.HELD):
        if work.invited_id:
            uninvite(work)
        elif work.state == Work.State.OFFERED:
            Desk.objects.filter(work=work).update(idle_since=timezone.now())
            journal.record("work.lapsed", CENTRE, work, name=str(work.desk))
            requeue(work)
    offer_waiting()


@deadlines.timer("desks.patience")
def _patience_ends(_: int) -> None:
    offer_waiting()


def _heads_of_queue(most_texts: int) -> list[Work]:
    """All that could be offered now, in order, however many texts wait behind."""
    heads = list(queries.waiting_except_texts())
    texts = Work.objects.filter(IS_TEXT, state=Work.State.WAITING).order_by("id")
    if most_texts and texts.exists():
        heads += [work for region in ("", *REGIONS) for work in texts.filter(region=region)[:most_texts]]
    return queries.in_turn(heads)


def _reaches(desk: Desk, work: Work) -> bool:
    return all(map(desk.user.reaches, work.territory))


def _may_overflow(work: Work, staff: queries.Staff) -> bool:
    """A helper can talk to a caller, or save what nobody else would see. Only its region can do more."""
    return work.has_caller or (work.kind != Work.Kind.INCIDENT and not staff.covers(work))
