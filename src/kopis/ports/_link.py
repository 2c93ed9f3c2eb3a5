"""What the audio and DMR ports share: a link that keeps itself up, and listeners to what it hears."""

import asyncio
import logging
import os
from abc import ABC, abstractmethod
from collections.abc import AsyncIterator, Callable
from contextlib import suppress
from typing import Generic, Self, TypeVar
from weakref import WeakSet

from kopis.errors import KopisError

log = logging.getLogger(__name__)

Heard = TypeVar("Heard")
OnState = Callable[[bool, str], object]

_FIRST_RETRY = 0.1
_SLOWEST_RETRY = 2.0  # a warning may be waiting for the link
_FIRST_TRY_PATIENCE = 1.0


class PortDown(KopisError):
    """The port is not connected, or it dropped before everything was sent."""


class InvalidPort(KopisError, ValueError):
    """The port is misnamed, or its settings can't work."""


class Listeners(Generic[Heard]):
    """Hands what is heard to all who listen. One who falls far behind loses the oldest of it."""

    def __init__(self, backlog: int) -> None:
        self._backlog = backlog
        self._queues: WeakSet[asyncio.Queue[Heard | None]] = WeakSet()

    def __bool__(self) -> bool:
        return bool(self._queues)

    def add(self) -> AsyncIterator[Heard]:
        # The queue exists from this call, not from the first `anext`, and goes with its iterator.
        queue: asyncio.Queue[Heard | None] = asyncio.Queue(self._backlog)
        self._queues.add(queue)
        return self._drain(queue)

    def tell(self, heard: Heard | None) -> None:
        for queue in self._queues:
            if queue.full():
                queue.get_nowait()
            queue.put_nowait(heard)

    def dismiss(self) -> None:
        self.tell(None)

    async def _drain(self, queue: asyncio.Queue[Heard | None]) -> AsyncIterator[Heard]:
        while (heard := await queue.get()) is not None:
            yield heard


class Link(ABC):
    """Inside `async with`, it connects, and reconnects with back-off for as long as it takes.

    Entering waits briefly for the first try, but never fails: `connected` and `on_state` tell.
    """

    def __init__(self, name: str, on_state: OnState | None) -> None:
        self.name = name
        self._on_state = on_state
        self._state = (False, "it is not open")
        self._tried = asyncio.Event()
        self._dropped = asyncio.Event()

    @property
    def connected(self) -> bool:
        return self._state[0]

    async def __aenter__(self) -> Self:
        self._tried.clear()
        self._keeper = asyncio.create_task(self._keep_up())
        try:
            with suppress(TimeoutError):
                async with asyncio.timeout(_FIRST_TRY_PATIENCE):
                    await self._tried.wait()
        except asyncio.CancelledError:
            self._keeper.cancel()
            raise
        return self

    async def __aexit__(self, *_: object) -> None:
        self._state = (False, "it was closed")
        self._dropped.set()
        self._keeper.cancel()
        await asyncio.wait([self._keeper])

    @abstractmethod
    async def _session(self) -> None:
        """Connect, call `_report_up`, and serve until the link fails with an error that says why."""

    def _report_up(self) -> None:
        self._dropped = asyncio.Event()
        self._report(True, "connected")

    def _require_up(self) -> asyncio.Event:
        """The event that is set when the present connection ends."""
        if not self.connected:
            raise PortDown(f"{self.name} is down: {self._state[1]}.")
        return self._dropped

    async def _stay_up(self, dropped: asyncio.Event, until: float) -> None:
        """Wait until a time on the loop's clock; fail at once if the connection ends first."""
        with suppress(TimeoutError):
            async with asyncio.timeout_at(until):
                await dropped.wait()
        if dropped.is_set():
            raise PortDown(f"{self.name} dropped while sending: {self._state[1]}.")

    async def _keep_up(self) -> None:
        loop = asyncio.get_running_loop()
        retry_after = _FIRST_RETRY
        while True:
            began = loop.time()
            try:
                await self._session()
            except Exception as error:
                if not isinstance(error, OSError | KopisError):
                    log.exception("%s failed", self.name)
                self._dropped.set()
                self._report(False, reason(error))
            if loop.time() - began > _SLOWEST_RETRY:
                retry_after = _FIRST_RETRY
            await asyncio.sleep(retry_after)
            retry_after = min(2 * retry_after, _SLOWEST_RETRY)

    def _report(self, up: bool, detail: str) -> None:
        self._tried.set()
        if (up, detail) == self._state:
            return
        self._state = (up, detail)
        log.log(logging.INFO if up else logging.WARNING, "%s: %s", self.name, detail)
        if self._on_state:
            try:
                self._on_state(up, detail)
            except Exception:
                log.exception("The watcher of %s failed", self.name)


def reason(error: Exception) -> str:
    """The cause of an error in a few words."""
    if isinstance(error, OSError) and error.errno and error.errno > 0:
        return os.strerror(error.errno).lower()
    return str(error).rstrip(".") or "no answer"
