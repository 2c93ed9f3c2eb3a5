"""Things that must happen at a time. Each is a row, so a restart forgets none.

Each lane has a worker of its own, so the deadlines of a flood of texts delay no warning and no call-out.
"""

import logging
import secrets
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from django.db import InterfaceError, OperationalError, transaction
from django.db.models import QuerySet
from django.utils import timezone

from kopis.centre.core import alarms
from kopis.centre.db import database, live
from kopis.centre.db.locks import Lock, lock
from kopis.centre.runtime.models import Deadline, Lane
from kopis.centre.runtime.workers import POLL_SECONDS

log = logging.getLogger(__name__)

LANES = (Lane.WARNING, Lane.CALL_OUT, Lane.ROUTINE)
_PAUSE_AFTER_FAULT = timedelta(seconds=30)
_handlers: dict[str, Callable[[int], None]] = {}
_lanes: dict[str, Lane] = {}
_by_calendar: set[str] = set()


@dataclass(frozen=True, slots=True)
class Timer:
    """One kind of deadline. Its key is usually the primary key of the row that it concerns."""

    kind: str

    def set(self, key: int, due_at: datetime) -> None:
        """Sets the deadline, or moves it."""
        self.set_all([key], due_at)

    def set_all(self, keys: Iterable[int], due_at: datetime) -> None:
        Deadline.objects.bulk_create(
            [Deadline(kind=self.kind, key=key, due_at=due_at) for key in sorted(keys)],
            update_conflicts=True,
            unique_fields=["kind", "key"],
            update_fields=["due_at"],
        )
        live.publish(_topic_of(_lanes[self.kind]))

    def start(self, key: int, seconds: float) -> None:
        self.set(key, timezone.now() + timedelta(seconds=seconds))

    def start_unless_set(self, key: int, seconds: float) -> None:
        due_at = timezone.now() + timedelta(seconds=seconds)
        Deadline.objects.bulk_create(
            [Deadline(kind=self.kind, key=key, due_at=due_at)], ignore_conflicts=True
        )
        live.publish(_topic_of(_lanes[self.kind]))

    def wake_by(self, earliest: datetime) -> None:
        """For a timer that stands for a whole table: its handler takes all that are due, then `wake_next`.

        Each transaction adds a deadline of its own, since they would all wait for a shared one.
        """
        Deadline.objects.create(kind=self.kind, key=secrets.randbits(63), due_at=earliest)
        live.publish(_topic_of(_lanes[self.kind]))

    def wake_next(self, table: QuerySet[Any], not_before: datetime | None = None) -> None:
        """Replaces all its deadlines by the table's earliest `due_at`."""
        # First, so that the rows behind every deleted deadline are committed and seen.
        self.cancel_all()
        due = table.filter(due_at__isnull=False).order_by("due_at").values_list("due_at", flat=True)
        if earliest := due.first():
            self.wake_by(max(earliest, not_before or timezone.now()))

    def cancel_all(self) -> None:
        Deadline.objects.filter(kind=self.kind).delete()

    def cancel(self, key: int) -> None:
        Deadline.objects.filter(kind=self.kind, key=key).delete()


def timer(
    kind: str, lane: Lane = Lane.ROUTINE, *, by_calendar: bool = False
) -> Callable[[Callable[[int], None]], Timer]:
    """Makes a function the handler of a kind of deadline. It runs in a transaction, with the key.

    It checks that it is still needed: it may race with the action that cancels it.
    One that is `by_calendar` is a date and not a wait, so it stays when the clock is set.
    """

    def register(handler: Callable[[int], None]) -> Timer:
        _handlers[kind], _lanes[kind] = handler, lane
        if by_calendar:
            _by_calendar.add(kind)
        return Timer(kind)

    return register


def waits() -> QuerySet[Deadline]:
    return Deadline.objects.exclude(kind__in=_by_calendar)


def fire_due(now: datetime, lane: Lane | None = None) -> datetime | None:
    """Handles the deadlines that are due, in one lane or in all, and returns the time of the next."""
    deadlines = _in(lane) if lane else Deadline.objects.all()
    in_order = deadlines.order_by("due_at").values_list("due_at", flat=True)
    due_next = in_order.first()
    if not due_next or due_next > now:
        return due_next
    for deadline in deadlines.filter(due_at__lte=now).order_by("due_at", "id")[:200]:
        unchanged = Deadline.objects.filter(pk=deadline.pk, due_at=deadline.due_at)
        try:
            with transaction.atomic():
                # Not a row lock: we would take it before the handler's locks, and actions after theirs.
                lock_lane(_lanes.get(deadline.kind, Lane.ROUTINE))
                if unchanged.exists():
                    _handlers[deadline.kind](deadline.key)
                    unchanged.delete()
        except (OperationalError, InterfaceError):
            raise
        except Exception:
            log.exception("the deadline %s failed", deadline)
            unchanged.update(due_at=now + _PAUSE_AFTER_FAULT)
            alarms.notify("node.deadline_failed", deadline.kind, deadline=deadline.kind)
    return in_order.first()


def lock_lane(lane: Lane) -> None:
    """No deadline of this lane is handled meanwhile."""
    lock(Lock.DEADLINES, lane.name)


async def keep(lane: Lane) -> None:
    with live.subscribe(_topic_of(lane)) as news:
        while True:
            due_next = await database.call(lambda: fire_due(timezone.now(), lane))
            left = (due_next - timezone.now()).total_seconds() if due_next else POLL_SECONDS
            await news.wait(min(max(left, 0), POLL_SECONDS))


def _in(lane: Lane) -> QuerySet[Deadline]:
    """A kind that has no handler is the routine lane's, where it raises an alarm."""
    if lane is Lane.ROUTINE:
        return Deadline.objects.exclude(kind__in=[kind for kind, own in _lanes.items() if own is not lane])
    return Deadline.objects.filter(kind__in=[kind for kind, own in _lanes.items() if own is lane])


def _topic_of(lane: Lane) -> str:
    return f"_deadlines:{lane.name}"
