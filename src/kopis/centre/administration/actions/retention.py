"""Personal data is erased once its time is up. An app takes part by having `actions.erase_before(moment)`.

There is always one deadline. Its key is the moment, in Unix seconds, up to which all has been erased.
"""

from datetime import UTC, datetime, time, timedelta

from django.contrib.sessions.backends.db import SessionStore
from django.db import transaction
from django.db.models import Min
from django.utils import timezone

from kopis.centre.administration.parameters import RETENTION_DAYS
from kopis.centre.core import journal
from kopis.centre.core.actors import CENTRE
from kopis.centre.core.autodiscover import autodiscover
from kopis.centre.core.models import JournalEntry
from kopis.centre.runtime import deadlines
from kopis.centre.runtime.models import Deadline, Lane

# At night, which also leaves time to mend a mistyped number of days.
_QUIET_TIME = time(3, 30)
# A backlog goes a day at a time, so that no emergency waits long for the database.
_STEP = timedelta(hours=26)
_PAUSE = timedelta(seconds=10)


@transaction.atomic
def start() -> None:
    deadlines.lock_lane(Lane.ROUTINE)
    if next_run() is None:
        oldest = JournalEntry.objects.aggregate(first=Min("at"))["first"] or timezone.now()
        _erase.set(int(oldest.timestamp()), _next_night())


def next_run() -> datetime | None:
    """`None` until a node has run."""
    return Deadline.objects.filter(kind=_erase.kind).values_list("due_at", flat=True).first()


@deadlines.timer("retention.erase", by_calendar=True)
def _erase(erased_until: int) -> None:
    reached = datetime.fromtimestamp(erased_until, UTC)
    goal = timezone.now().replace(microsecond=0) - timedelta(days=RETENTION_DAYS.get())
    if reached < goal:
        reached = min(goal, reached + _STEP)
        for actions in autodiscover("actions"):
            if erase_before := getattr(actions, "erase_before", None):
                erase_before(reached)
        journal.erase_personal(reached, CENTRE)
    SessionStore.clear_expired()
    _erase.set(int(reached.timestamp()), timezone.now() + _PAUSE if reached < goal else _next_night())


def _next_night() -> datetime:
    now = timezone.localtime()
    day = now.date() + timedelta(days=now.time() >= _QUIET_TIME)
    return datetime.combine(day, _QUIET_TIME, now.tzinfo)
