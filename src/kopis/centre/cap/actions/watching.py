"""What time does: warnings expire, unheeded ones escalate, and feeds go stale."""

from collections.abc import Collection, Sequence
from datetime import datetime, timedelta

from django.db import transaction
from django.utils import timezone

from kopis.centre.cap.models import GRAVE, Feed, Hazard
from kopis.centre.cap.parameters import ESCALATION_MINUTES
from kopis.centre.config import CapFeed
from kopis.centre.core import alarms, journal
from kopis.centre.core.journal.entries import About
from kopis.centre.core.models import Alarm
from kopis.centre.db import live
from kopis.centre.db.locks import Lock, lock
from kopis.centre.runtime import deadlines
from kopis.protocols import cap

_UNHEEDED = "cap.unacknowledged"


def review() -> None:
    """Brings all that depends on the time up to date, and sets the deadline of the next look."""
    now = timezone.now()
    in_force = Hazard.objects.filter(ended_at=None)
    end(list(in_force.filter(expires__lte=now)), Hazard.Ending.EXPIRED)
    due = [expires for expires in in_force.values_list("expires", flat=True) if expires]
    unheeded = list(
        in_force.filter(acknowledged_at=None, severity__in=GRAVE, message__status=cap.Status.ACTUAL)
    )
    minutes = {region: ESCALATION_MINUTES.get(region) for region in {hazard.region for hazard in unheeded}}
    raised = set(Alarm.objects.filter(kind=_UNHEEDED, cleared_at=None).values_list("key", flat=True))
    for hazard in unheeded:
        if (at := hazard.raised_at + timedelta(minutes=minutes[hazard.region])) > now:
            due.append(at)
        elif str(hazard.pk) in raised:
            raised.remove(str(hazard.pk))
        else:
            alarms.begin(_UNHEEDED, hazard.pk, region=hazard.region, event=hazard.events, where=hazard.region)
    for key in raised:
        alarms.clear(_UNHEEDED, key)
    if due:
        _time_has_come.set(0, min(due))
    live.publish("cap")


def end(hazards: Sequence[Hazard], ending: Hazard.Ending) -> None:
    keys = [hazard.pk for hazard in hazards]
    Hazard.objects.filter(pk__in=keys).update(ended_at=timezone.now(), ending=ending)
    record_each("cap.ended", hazards, ending=ending)


def record_each(kind: str, hazards: Sequence[Hazard], **common: object) -> None:
    journal.record_each(kind, (About(one, None, {"event": one.events}) for one in hazards), **common)


@transaction.atomic
def watch_feed(feed: CapFeed, digest: str = "", sent: datetime | None = None) -> None:
    """After each poll. A message is as fresh as its `sent`, and a list as its last change."""
    now = timezone.now()
    known = Feed.objects.get_or_create(name=feed.name, defaults={"fresh_at": now})[0]
    if digest and digest != known.digest:
        known.digest, known.fresh_at = digest, min(sent or now, now)
        known.save()
    if feed.stale_hours and now - known.fresh_at > timedelta(hours=feed.stale_hours):
        alarms.begin("cap.stale", feed.name, feed=feed.name, since=known.fresh_at.isoformat())
    else:
        alarms.clear("cap.stale", feed.name)


@transaction.atomic
def forget_feeds_but(names: Collection[str]) -> None:
    for feed in Feed.objects.exclude(name__in=names):
        alarms.clear("cap.stale", feed.name)
        feed.delete()


@deadlines.timer("cap.review", by_calendar=True)
def _time_has_come(key: int) -> None:
    lock(Lock.CAP)
    review()
