"""Work that nobody takes is an alarm of its own, so that acknowledging one never hides another."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from django.utils import timezone

from kopis.centre.core import alarms
from kopis.centre.core.models import Alarm
from kopis.centre.db.locks import Lock, lock
from kopis.centre.desks import parameters, queries
from kopis.centre.desks.models import IS_TEXT, Work
from kopis.centre.runtime import deadlines
from kopis.geo.gazetteer import REGIONS

# More of a region's texts, calls or missed calls than this share one alarm, which is raised anew so often.
MOST_NAMED = 10
_REMINDER_SECONDS = 300
# A long queue is read this often, and not at each change.
_LOOK_SECONDS = 1

_UNMANNED, _UNATTENDED, _THROTTLED = "desks.unmanned", "desks.unattended", "desks.throttled"


class _Cause(NamedTuple):
    kind: str
    key: str
    region: str
    facts: dict[str, Any]


def watch(staff: queries.Staff, closed: queries.Throttle | None) -> datetime | None:
    """`closed` is the throttle, if it keeps a free desk from texts. Gives the time to look again."""
    waiting = Work.objects.filter(state=Work.State.WAITING).order_by("id")
    first, raised = list(waiting[: MOST_NAMED + 1]), _raised()
    causes = []
    if first and closed and waiting.filter(IS_TEXT).exists():
        causes.append(_Cause(_THROTTLED, "", "", {"percent": closed.percent, "limit": closed.limit}))
    _raise_only(causes, {named: facts for named, facts in raised.items() if named[0] == _THROTTLED})
    if len(first) <= MOST_NAMED:
        return _review(first, staff, raised)
    _queue_is_long.start_unless_set(0, _LOOK_SECONDS)
    return None


@deadlines.timer("desks.long_queue")
def _queue_is_long(_: int) -> None:
    lock(Lock.DESKS)
    texts = Work.objects.filter(IS_TEXT, state=Work.State.WAITING).order_by("id")
    waiting = [work for region in ("", *REGIONS) for work in texts.filter(region=region)[: MOST_NAMED + 1]]
    waiting += queries.waiting_except_texts()
    _review(waiting, queries.Staff(), _raised())
    if len(waiting) > MOST_NAMED:
        _queue_is_long.start(0, _LOOK_SECONDS)


def _review(
    waiting: Iterable[Work], staff: queries.Staff, raised: dict[tuple[str, str], Any]
) -> datetime | None:
    now, seconds = timezone.now(), parameters.PATIENCE_SECONDS.get()
    alike, causes, due = defaultdict(list), [], []
    for work in (*waiting, *Work.objects.filter(state=Work.State.OFFERED)):
        alike[work.kind, work.region].append(work)
    for (kind, region), some in alike.items():
        is_crowd = len(some) > MOST_NAMED and some[0].has_caller
        for work in some:
            is_covered, due_at = staff.covers(work), work.queued_at + timedelta(seconds=seconds)
            alarm = _UNATTENDED if is_covered or work.desk_id else _UNMANNED
            if alarm == _UNATTENDED and due_at > now:
                due.append(due_at)
                continue
            heard_in = region if is_covered else ""
            key = f"{work.pk} {region} {heard_in}"
            names = {"work": work.pk, "at": work.queued_at.isoformat(), "incident": work.incident_id}
            if is_crowd and (alarm, key) not in raised:
                key = f"{kind} {region} {heard_in} {now.timestamp() // _REMINDER_SECONDS:.0f}"
                names = {"more_than": MOST_NAMED}
            facts = {"seconds": seconds, "names": names | {"kind": kind, "region": region}}
            causes.append(_Cause(alarm, key, heard_in, facts))
    _raise_only(causes, {named: facts for named, facts in raised.items() if named[0] != _THROTTLED})
    return min(due, default=None)


def _raised() -> dict[tuple[str, str], Any]:
    active = Alarm.objects.filter(kind__in=(_UNMANNED, _UNATTENDED, _THROTTLED), cleared_at=None)
    return {(kind, key): facts for kind, key, facts in active.values_list("kind", "key", "facts")}


def _raise_only(causes: Iterable[_Cause], raised: dict[tuple[str, str], Any]) -> None:
    wanted = {(cause.kind, cause.key): cause for cause in causes}
    for kind, key in sorted(raised.keys() - wanted.keys()):
        alarms.clear(kind, key)
    for named, cause in wanted.items():
        if cause.facts != raised.get(named):
            alarms.begin(*named, region=cause.region, **cause.facts)
