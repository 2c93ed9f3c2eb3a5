"""One clock for a cluster: the database's.

Deadlines, expiry and the order of a warning and its STOP are compared across nodes, so a node's own
clock, which may be wrong or may jump, is not asked.
"""

import time
from datetime import UTC, datetime
from functools import wraps

from django.utils import timezone

_TOLERANCE_SECONDS = 0.002
_ahead_of_monotonic = time.time() - time.monotonic()


def install() -> None:
    """Before any model is imported, since fields keep `timezone.now` as their default."""

    @wraps(timezone.now)
    def now() -> datetime:
        return datetime.fromtimestamp(time.monotonic() + _ahead_of_monotonic, UTC)

    timezone.now = now


def follow(reading: datetime, asked_at: float) -> None:
    """Moves the clock no further than it must to fit a reading taken since `asked_at` (monotonic)."""
    global _ahead_of_monotonic
    least = reading.timestamp() - time.monotonic() - _TOLERANCE_SECONDS
    most = reading.timestamp() - asked_at + _TOLERANCE_SECONDS
    _ahead_of_monotonic = min(max(_ahead_of_monotonic, least), most)


def skew() -> float:
    """How many seconds this machine's clock is ahead of the cluster's."""
    return time.time() - timezone.now().timestamp()
