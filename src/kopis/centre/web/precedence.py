"""Which request goes first: STOP, then whatever a person or a machine asks for, then live fetches.

Python runs one thread at a time, so a request is quick only while few others run beside it.
"""

import asyncio
import re
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, contextmanager, suppress

# The longest that any request gives way, or that others give way to it.
_PATIENCE_SECONDS = 0.2
_PANELS_PATIENCE_SECONDS = 0.02
_UNTIL_AUDIO_SECONDS = 0.05  # from the answer to a STOP
_first_paths: list[re.Pattern[str]] = []


def put_first(path: str) -> None:
    """A POST to a path that matches this pattern never waits, and the others give way to it."""
    _first_paths.append(re.compile(path))


class _Running:
    def __init__(self) -> None:
        self._count = 0
        self.none = asyncio.Event()
        self.none.set()

    @contextmanager
    def counted(self, linger: float = 0) -> Iterator[None]:
        self._count += 1
        self.none.clear()
        try:
            yield
        finally:
            asyncio.get_running_loop().call_later(linger, self._leave)

    def _leave(self) -> None:
        self._count -= 1
        if not self._count:
            self.none.set()


class Precedence:
    def __init__(self) -> None:
        self._stops, self._requests, self._fetches = _Running(), _Running(), _Running()
        self._next_fetch = asyncio.Lock()

    @asynccontextmanager
    async def request(self, method: str, path: str) -> AsyncIterator[None]:
        if method == "POST" and any(first.fullmatch(path) for first in _first_paths):
            with self._stops.counted(_UNTIL_AUDIO_SECONDS):
                yield
        else:
            await _give_way(self._stops, until=_patience_ends())
            with self._requests.counted():
                yield

    async def give_way_to_people(self) -> None:
        """For the frame's panels, which say that an emergency waits: they are not held up for long."""
        await _give_way(self._requests, until=asyncio.get_running_loop().time() + _PANELS_PATIENCE_SECONDS)
        await _give_way(self._stops, until=_patience_ends())

    @asynccontextmanager
    async def live_fetch(self) -> AsyncIterator[None]:
        """One at a time, in the order of their coming."""
        patience_ends = _patience_ends()
        async with self._next_fetch:
            await _give_way(self._fetches, until=_patience_ends())
            await _give_way(self._requests, until=patience_ends)
            await _give_way(self._stops, until=patience_ends + _PATIENCE_SECONDS)
        with self._fetches.counted():
            yield


def _patience_ends() -> float:
    return asyncio.get_running_loop().time() + _PATIENCE_SECONDS


async def _give_way(running: _Running, until: float) -> None:
    if not running.none.is_set():
        with suppress(TimeoutError):
            async with asyncio.timeout_at(until):
                await running.none.wait()
