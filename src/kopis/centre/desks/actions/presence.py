"""A dispatcher comes, pauses, wraps up and goes."""

import time
from collections.abc import Collection
from datetime import timedelta

from django.db import transaction
from django.utils import timezone

from kopis.centre.callers.models import Channel
from kopis.centre.core import journal
from kopis.centre.core.actors import CENTRE
from kopis.centre.core.models import User
from kopis.centre.core.rights import require
from kopis.centre.db.locks import Lock, lock
from kopis.centre.desks import parameters, queries
from kopis.centre.desks.actions import distribution
from kopis.centre.desks.models import Desk, Work
from kopis.centre.incidents.models import Draft, Incident
from kopis.centre.runtime import deadlines

ABSENT_AFTER_SECONDS = 30
_LONGEST_CALL_SECONDS = 600

_STARTED = time.monotonic()


def keep_present(users: Collection[User]) -> None:
    """Open consoles say so every few seconds. Only one who has just come needs the lock of the desks."""
    seated = dict(Desk.objects.filter(user__in=users, is_present=True).values_list("user", "pk"))
    if seated:
        with transaction.atomic():
            _absence.set_all(seated.values(), timezone.now() + timedelta(seconds=ABSENT_AFTER_SECONDS))
    for user in users:
        if user.pk not in seated:
            report_presence(user)


@transaction.atomic
def report_presence(user: User) -> None:
    require(user, "desk.work")
    lock(Lock.DESKS)
    if sit_down(desk_of(user)):
        distribution.offer_waiting()


def sit_down(desk: Desk) -> bool:
    """Returns whether the dispatcher was away."""
    _absence.start(desk.pk, ABSENT_AFTER_SECONDS)
    if desk.is_present:
        return False
    desk.is_present, desk.idle_since = True, timezone.now()
    desk.save()
    distribution.announce_desk(desk)
    return True


@transaction.atomic
def set_paused(paused: bool, by: User) -> None:
    """Either way it ends a wrap-up, and an outgoing call whose end was not reported."""
    require(by, "desk.work")
    lock(Lock.DESKS)
    desk = desk_of(by)
    if desk.is_paused == paused and not (desk.wrap_up_until or desk.is_calling):
        return
    desk.is_paused, desk.wrap_up_until, desk.idle_since = paused, None, timezone.now()
    desk.is_calling = False
    desk.save()
    distribution.announce_desk(desk)
    journal.record("desk.paused" if paused else "desk.ready", by, by)
    if paused:
        distribution.withdraw_offers(desk)
    distribution.offer_waiting()


@transaction.atomic
def set_calling(is_calling: bool, user: User, *, is_reported: bool = True) -> None:
    """An outgoing call makes them busy. A lost report of its end must not keep them so all night."""
    lock(Lock.DESKS)
    desk = desk_of(user)
    if is_calling and is_reported:
        _calling_lapses.start(desk.pk, _LONGEST_CALL_SECONDS)
    if is_calling:
        distribution.withdraw_offers(desk)
    if desk.is_calling != is_calling:
        desk.is_calling = is_calling
        desk.save(update_fields=["is_calling"])
        distribution.announce_desk(desk)
        distribution.offer_waiting()


@transaction.atomic
def leave(user: User) -> None:
    """Whatever the dispatcher held goes back to the queue, except a call: its voice needs no browser."""
    lock(Lock.DESKS)
    for desk in Desk.objects.filter(user=user):
        desk.is_present = False
        desk.save()
        distribution.announce_desk(desk)
        distribution.withdraw_offers(desk)
        for work in desk.work.filter(state=Work.State.TAKEN).exclude(kind=Channel.CALL):
            journal.record("work.returned", CENTRE, work, name=user.username)
            distribution.requeue(work)
        return_unsaved(user)
        distribution.offer_waiting()


def return_unsaved(user: User) -> None:
    """Of one who is away: incidents that they never saved, or whose changes they did not."""
    unsaved = Incident.objects.filter(closed_at=None, saved_at=None, dispatcher=user)
    begun = {one for one in unsaved if one.words or one.ties.exists() or one.assignments.exists()}
    typed = Draft.objects.filter(incident__closed_at=None, author=user).exclude(values={})
    begun |= {draft.incident for draft in typed if draft.kind != Draft.TEXT}
    for incident in sorted(begun, key=lambda incident: incident.pk):
        if not queries.open_work_of(incident).exists():
            journal.record("work.returned", CENTRE, incident, name=user.username)
            distribution.enqueue_incident(Work.Kind.UNSAVED, incident.place or incident.number, incident)


def wrap_up(desk: Desk) -> None:
    desk.idle_since = timezone.now()
    if seconds := parameters.WRAP_UP_SECONDS.get(desk.user.home_region):
        desk.wrap_up_until = desk.idle_since + timedelta(seconds=seconds)
        _wrapped_up.set(desk.pk, desk.wrap_up_until)
    desk.save(update_fields=["idle_since", "wrap_up_until"])
    distribution.announce_desk(desk)


def desk_of(user: User) -> Desk:
    desk = queries.desk_of(user)
    if not desk.pk:
        desk.save()
    return desk


@deadlines.timer("desks.wrap_up")
def _wrapped_up(desk_id: int) -> None:
    lock(Lock.DESKS)
    Desk.objects.filter(pk=desk_id, wrap_up_until__lte=timezone.now()).update(wrap_up_until=None)
    distribution.announce_desk(Desk.objects.get(pk=desk_id))
    distribution.offer_waiting()


@deadlines.timer("desks.calling")
def _calling_lapses(desk_id: int) -> None:
    set_calling(False, Desk.objects.get(pk=desk_id).user)


@deadlines.timer("desks.absence")
def _absence(desk_id: int) -> None:
    if time.monotonic() - _STARTED < ABSENT_AFTER_SECONDS:  # it was the node that was away
        _absence.start(desk_id, ABSENT_AFTER_SECONDS)
    else:
        leave(Desk.objects.get(pk=desk_id).user)
