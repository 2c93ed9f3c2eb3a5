"""The centre's clock, which `timezone.now` reads.

A cluster's is the database's. Deadlines, expiry and the order of a warning and its STOP are compared across
nodes, so a node's own clock, which may be wrong or may jump, is not asked.

A node on SQLite keeps its machine's time, but follows a step only when it moves all waits along with it.
"""

import time
from collections.abc import Callable
from datetime import UTC, datetime
from functools import wraps

from django.utils import timezone

_TOLERANCE_SECONDS = 0.002
_steady: Callable[[], float] | None = None
_ahead_of_monotonic = 0.0


def install(*, is_cluster: bool) -> None:
    """Before any model is imported, since fields keep `timezone.now` as their default."""
    machines = timezone.now

    @wraps(machines)
    def now() -> datetime:
        return datetime.fromtimestamp(_steady() + _ahead_of_monotonic, UTC) if _steady else machines()

    timezone.now = now
    if is_cluster:
        _run_by(_monotonic)


def hold_steady() -> None:
    """For a node on SQLite. From now on only `move` sets its clock."""
    if not _steady:
        _run_by(_uptime)


def move(seconds: float) -> None:
    global _ahead_of_monotonic
    _ahead_of_monotonic += seconds


def follow(reading: datetime, asked_at: float) -> None:
    """Moves the clock no further than it must to fit a reading taken since `asked_at` (monotonic)."""
    global _ahead_of_monotonic
    least = reading.timestamp() - time.monotonic() - _TOLERANCE_SECONDS
    most = reading.timestamp() - asked_at + _TOLERANCE_SECONDS
    _ahead_of_monotonic = min(max(_ahead_of_monotonic, least), most)


def skew() -> float:
    """How many seconds this machine's clock is ahead of the centre's."""
    return time.time() - timezone.now().timestamp()


def setting() -> float:
    """When the machine started, by its clock as it is set now. It is the same for all its processes."""
    return time.time() - _uptime()


def _monotonic() -> float:
    return time.monotonic()


def _uptime() -> float:
    """Monotonic too, but it counts a machine's sleep, which is time that has really passed."""
    return time.clock_gettime(time.CLOCK_BOOTTIME) if hasattr(time, "CLOCK_BOOTTIME") else time.monotonic()


def _run_by(steady: Callable[[], float]) -> None:
    global _steady, _ahead_of_monotonic
    _ahead_of_monotonic = time.time() - steady()
    _steady = steady
