"""Which request goes first: STOP, then whatever a person or a machine asks for, then live updates.

Python runs one thread at a time, and threads that take turns row by row are all late. So pages and live
updates are rendered one after another.
"""

import asyncio
import re
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, contextmanager
from enum import Enum

_PATIENCE_SECONDS = 0.2  # a request that takes longer holds nothing up any more
_UNTIL_AUDIO_SECONDS = 0.05  # from the answer to a STOP
_first_paths: list[re.Pattern[str]] = []


class Rendering(Enum):
    """For how many seconds each lets later ones pass, so that none waits for ever."""

    PAGE = 0
    STREAMED = 0.02  # these say that an emergency waits
    FETCH = 0.6
    TILE = 0.7


def put_first(path: str) -> None:
    """A POST to a path that matches this pattern never waits, and the others give way to it."""
    _first_paths.append(re.compile(path))


def is_first(method: str, path: str) -> bool:
    return method == "POST" and any(first.fullmatch(path) for first in _first_paths)


class Precedence:
    def __init__(self) -> None:
        self._stops: set[object] = set()
        self._renderings: set[object] = set()
        self._behind_stops: list[asyncio.Event] = []
        self._due: dict[asyncio.Event, float] = {}

    @asynccontextmanager
    async def request(self, method: str, path: str) -> AsyncIterator[None]:
        """It starts beside whatever is running, unless that is a STOP."""
        if is_first(method, path):
            with self._running(self._stops, object(), linger=_UNTIL_AUDIO_SECONDS):
                yield
            return
        if self._stops:
            self._behind_stops.append(called := asyncio.Event())
            await called.wait()
        yield

    @asynccontextmanager
    async def rendering(self, kind: Rendering) -> AsyncIterator[None]:
        self._due[called := asyncio.Event()] = asyncio.get_running_loop().time() + kind.value
        try:
            self._call_next()
            await called.wait()
            with self._running(self._renderings, called):
                yield
        finally:
            self._due.pop(called, None)
            self._leave(self._renderings, called)

    @contextmanager
    def _running(self, among: set[object], one: object, linger: float = 0) -> Iterator[None]:
        among.add(one)
        later = asyncio.get_running_loop().call_later
        impatience = later(_PATIENCE_SECONDS, self._leave, among, one)
        try:
            yield
        finally:
            impatience.cancel()
            later(linger, self._leave, among, one)

    def _leave(self, among: set[object], one: object) -> None:
        among.discard(one)
        self._call_next()

    def _call_next(self) -> None:
        if self._stops:
            return
        while self._behind_stops:
            self._behind_stops.pop(0).set()
        if self._due and not self._renderings:
            called = min(self._due, key=self._due.__getitem__)
            del self._due[called]
            self._renderings.add(called)
            called.set()
