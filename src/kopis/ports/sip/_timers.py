"""SIP's timers (RFC 3261, table 4), and work that goes on in the background."""

import asyncio
import logging
from collections.abc import Callable, Coroutine
from dataclasses import dataclass
from typing import Any

log = logging.getLogger("kopis")

LONGEST_RINGING = 180  # seconds, like a proxy's timer C


@dataclass(frozen=True, slots=True)
class Timers:
    """`t1` is the estimate of a round trip, in seconds."""

    t1: float

    @property
    def t2(self) -> float:
        """The longest pause between two retransmissions."""
        return 8 * self.t1

    @property
    def timeout(self) -> float:
        """Timers B, F, H, J, L and M."""
        return 64 * self.t1

    def scaled(self, seconds: float) -> float:
        """Any other time, shortened as much as `t1` was."""
        return seconds * self.t1 / 0.5


class Retransmission:
    """Sends again after pauses that double, until it is cancelled."""

    def __init__(self, send: Callable[[], None], first: float, longest: float) -> None:
        self._send, self._pause, self._longest = send, first, longest
        self._timer = asyncio.get_running_loop().call_later(first, self._repeat)

    def slow_down(self) -> None:
        self._pause = self._longest

    def cancel(self) -> None:
        self._timer.cancel()

    def _repeat(self) -> None:
        self._pause = min(2 * self._pause, self._longest)
        self._timer = asyncio.get_running_loop().call_later(self._pause, self._repeat)
        self._send()


class Tasks:
    """Unlike in a `TaskGroup`, one that fails is logged and the others go on."""

    def __init__(self) -> None:
        self._running: set[asyncio.Task[object]] = set()

    def __len__(self) -> int:
        return len(self._running)

    def start(self, work: Coroutine[Any, Any, object]) -> None:
        task = asyncio.create_task(work)
        self._running.add(task)
        task.add_done_callback(self._forget)

    async def cancel(self) -> None:
        while self._running:
            await asyncio.sleep(0)  # a task that has just been started may have a CANCEL to send
            for task in self._running:
                task.cancel()
            await asyncio.gather(*self._running, return_exceptions=True)

    def _forget(self, task: asyncio.Task[object]) -> None:
        self._running.discard(task)
        if not task.cancelled() and (error := task.exception()):
            log.error("A SIP task failed", exc_info=error)
