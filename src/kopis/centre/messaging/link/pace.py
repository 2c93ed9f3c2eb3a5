"""A link's rate limit."""

import asyncio
import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager

from kopis.centre.messaging.queries import BULK_SHARE

_MINUTE = 60


class Pace:
    """At most `per_minute` in any minute. Bulk is spread evenly over its share, and yields to all else."""

    def __init__(self, per_minute: float) -> None:
        self._sent: deque[float] = deque(maxlen=max(1, int(per_minute)))
        self._span = _MINUTE / min(per_minute, 1)
        self._bulk_gap = _MINUTE / (per_minute * BULK_SHARE)
        self._bulk_due = 0.0
        self._bulk_turn = asyncio.Lock()
        self._urgent = 0
        self._is_calm = asyncio.Event()
        self._is_calm.set()

    @contextmanager
    def urgently(self) -> Iterator[None]:
        self._urgent += 1
        self._is_calm.clear()
        try:
            yield
        finally:
            self._urgent -= 1
            if not self._urgent:
                self._is_calm.set()

    async def wait(self, *, is_bulk: bool) -> None:
        """For the turn of one part."""
        if not is_bulk:
            while (left := self._until_room()) > 0:  # noqa: ASYNC110
                await asyncio.sleep(left)
            self._sent.append(time.monotonic())
            return
        async with self._bulk_turn:
            while await self._is_calm.wait():
                if (left := max(self._until_room(), self._bulk_due - time.monotonic())) <= 0:
                    break
                await asyncio.sleep(left)
            self._sent.append(now := time.monotonic())
            self._bulk_due = max(self._bulk_due, now - self._bulk_gap) + self._bulk_gap

    def _until_room(self) -> float:
        return self._sent[0] + self._span - time.monotonic() if len(self._sent) == self._sent.maxlen else 0
