"""The queue. Every action here takes its turn first, so one piece of work never goes to two desks."""

import time
from datetime import timedelta

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from kopis.centre.core import alarms, database, deadlines, journal, live
from kopis.centre.core.errors import Refused
from kopis.centre.core.models import Located, User
from kopis.centre.core.parameters import Parameter
from kopis.centre.core.rights import may, require
from kopis.centre.desks import queries
from kopis.centre.desks.models import Desk, Work

OFFER_SECONDS = Parameter(
    "desks.offer_seconds",
    gettext_lazy("Seconds until work that was not taken is offered anew"),
    180,
    (5, 600),
)
PATIENCE_SECONDS = Parameter(
    "desks.patience_seconds",
    gettext_lazy("Seconds that work may wait before it raises an alarm"),
    30,
    (1, 600),
)
ABSENT_AFTER_SECONDS = 30

_HOLDING = (Work.State.OFFERED, Work.State.TAKEN)
_STARTED = time.monotonic()


def enqueue(kind: str, title: str, region: str = "") -> Work:
    """The caller records why, and then calls `offer_waiting`: so the timeline has the cause first."""
    return Work.objects.create(kind=kind, title=title, region=region)


@transaction.atomic
def offer_waiting() -> None:
    database.take_turn("desks")
    _distribute()


def place(work: Work, where: Located) -> None:
    """Once it is known where the work belongs, other territories stop seeing it."""
    Work.objects.filter(pk=work.pk).update(region=where.region, municipality=where.municipality)
    live.publish("queue")


@transaction.atomic
def take(work: Work, by: User) -> None:
    """Anyone who reaches it may take work that is waiting, or only offered to another."""
    _hold(work)
    require(by, "desk.work", work.territory)
    if work.is_held_by(by):
        return
    if work.state in (Work.State.TAKEN, Work.State.DONE):
        raise Refused(_("{name} has already taken this.").format(name=work.desk))
    desk = _desk_of(by)
    for offered in desk.work.filter(state=Work.State.OFFERED).exclude(pk=work.pk):
        _requeue(offered)
    work.state, work.desk, work.taken_at = Work.State.TAKEN, desk, timezone.now()
    work.save()
    _offer_lapses.cancel(work.pk)
    journal.record("work.taken", by, work)
    report_presence(by)
    _distribute()


@transaction.atomic
def finish(work: Work, by: User) -> None:
    require_holder(work, by)
    work.state, work.done_at = Work.State.DONE, timezone.now()
    work.save()
    Desk.objects.filter(user=by).update(idle_since=timezone.now())
    _distribute()


def require_holder(work: Work, by: User) -> None:
    _hold(work)
    require(by, "desk.work")
    if not work.is_held_by(by):
        raise Refused(_("Only the dispatcher who has taken this can do that."))


@transaction.atomic
def report_presence(user: User) -> None:
    """An open console says so every few seconds."""
    require(user, "desk.work")
    database.take_turn("desks")
    desk = _desk_of(user)
    _absence.start(desk.pk, ABSENT_AFTER_SECONDS)
    if not desk.is_present:
        desk.is_present, desk.idle_since = True, timezone.now()
        desk.save()
        _distribute()


@transaction.atomic
def set_paused(paused: bool, by: User) -> None:
    require(by, "desk.work")
    database.take_turn("desks")
    desk = _desk_of(by)
    if desk.is_paused == paused:
        return
    desk.is_paused, desk.idle_since = paused, timezone.now()
    desk.save()
    journal.record("desk.paused" if paused else "desk.ready", by, by)
    for work in desk.work.filter(state=Work.State.OFFERED):
        _requeue(work)
    _distribute()


@transaction.atomic
def leave(user: User) -> None:
    """Whatever the dispatcher held goes back to the queue, in its old place."""
    database.take_turn("desks")
    Desk.objects.filter(user=user).update(is_present=False)
    for work in Work.objects.filter(desk__user=user, state__in=_HOLDING):
        journal.record("work.returned", None, work, name=user.username)
        _requeue(work)
    _distribute()


@deadlines.timer("desks.absence")
def _absence(desk_id: int) -> None:
    if time.monotonic() - _STARTED < ABSENT_AFTER_SECONDS:  # it was the node that was away
        _absence.start(desk_id, ABSENT_AFTER_SECONDS)
    else:
        leave(Desk.objects.get(pk=desk_id).user)


@deadlines.timer("desks.offer")
def _offer_lapses(work_id: int) -> None:
    database.take_turn("desks")
    for work in Work.objects.filter(pk=work_id, state=Work.State.OFFERED):
        Desk.objects.filter(work=work).update(idle_since=timezone.now())
        _requeue(work)
    _distribute()


@deadlines.timer("desks.patience")
def _patience_ends(_: int) -> None:
    database.take_turn("desks")
    _watch_queue()


def _distribute() -> None:
    """The oldest work goes to the longest idle of those who reach it."""
    free = Desk.objects.filter(is_present=True, is_paused=False).exclude(work__state__in=_HOLDING)
    for desk in free.select_related("user").order_by("idle_since"):
        waiting = Work.objects.within(desk.user).filter(state=Work.State.WAITING)
        if may(desk.user, "desk.work") and (work := waiting.order_by("id").first()):
            work.state, work.desk = Work.State.OFFERED, desk
            work.save()
            _offer_lapses.start(work.pk, OFFER_SECONDS.get())
            journal.record("work.offered", None, work, name=desk.user.username)
    _watch_queue()
    live.publish("queue")


def _watch_queue() -> None:
    oldest = Work.objects.filter(state__in=[Work.State.WAITING, Work.State.OFFERED]).order_by("id").first()
    seconds = PATIENCE_SECONDS.get()
    if oldest and oldest.queued_at + timedelta(seconds=seconds) <= timezone.now():
        alarms.begin("desks.unattended", seconds=seconds)
        return
    alarms.clear("desks.unattended")
    if oldest:
        _patience_ends.set(0, oldest.queued_at + timedelta(seconds=seconds))


def _requeue(work: Work) -> None:
    work.state, work.desk = Work.State.WAITING, None
    work.save()
    _offer_lapses.cancel(work.pk)


def _hold(work: Work) -> None:
    database.take_turn("desks")
    work.refresh_from_db()


def _desk_of(user: User) -> Desk:
    desk = queries.desk_of(user)
    if not desk.pk:
        desk.save()
    return desk
