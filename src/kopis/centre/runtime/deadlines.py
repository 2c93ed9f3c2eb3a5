"""Things that must happen at a time. Each is a row, so a restart forgets none."""

import logging
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.db import InterfaceError, OperationalError, transaction
from django.db.models import Min
from django.utils import timezone

from kopis.centre.core import alarms
from kopis.centre.db import database, live
from kopis.centre.runtime.models import Deadline
from kopis.centre.runtime.workers import POLL_SECONDS

log = logging.getLogger(__name__)

_TOPIC = "_deadlines"
_PAUSE_AFTER_FAULT = timedelta(seconds=30)
_handlers: dict[str, Callable[[int], None]] = {}


@dataclass(frozen=True, slots=True)
class Timer:
    """One kind of deadline. Its key is usually the primary key of the row that it concerns."""

    kind: str

    def set(self, key: int, due_at: datetime) -> None:
        """Sets the deadline, or moves it."""
        Deadline.objects.bulk_create(
            [Deadline(kind=self.kind, key=key, due_at=due_at)],
            update_conflicts=True,
            unique_fields=["kind", "key"],
            update_fields=["due_at"],
        )
        live.publish(_TOPIC)

    def start(self, key: int, seconds: float) -> None:
        self.set(key, timezone.now() + timedelta(seconds=seconds))

    def cancel(self, key: int) -> None:
        Deadline.objects.filter(kind=self.kind, key=key).delete()


def timer(kind: str) -> Callable[[Callable[[int], None]], Timer]:
    """Makes a function the handler of a kind of deadline. It runs in a transaction, with the key.

    It checks that it is still needed: it may race with the action that cancels it.
    """

    def register(handler: Callable[[int], None]) -> Timer:
        _handlers[kind] = handler
        return Timer(kind)

    return register


def fire_due(now: datetime) -> datetime | None:
    """Handles the deadlines that are due, and returns the time of the next."""
    for deadline in Deadline.objects.filter(due_at__lte=now).order_by("due_at", "id")[:200]:
        unchanged = Deadline.objects.filter(pk=deadline.pk, due_at=deadline.due_at)
        try:
            with transaction.atomic():
                # Not a row lock: we would take it before the handler's locks, and actions after theirs.
                database.take_turn("deadlines")
                if unchanged.exists():
                    _handlers[deadline.kind](deadline.key)
                    unchanged.delete()
        except (OperationalError, InterfaceError):
            raise
        except Exception:
            log.exception("the deadline %s failed", deadline)
            unchanged.update(due_at=now + _PAUSE_AFTER_FAULT)
            alarms.notify("node.deadline_failed", deadline.kind, deadline=deadline.kind)
    due_next: datetime | None = Deadline.objects.aggregate(first=Min("due_at"))["first"]
    return due_next


async def keep() -> None:
    with live.subscribe(_TOPIC) as news:
        while True:
            due_next = await database.call(fire_due, timezone.now())
            left = (due_next - timezone.now()).total_seconds() if due_next else POLL_SECONDS
            await news.wait(min(max(left, 0), POLL_SECONDS))
