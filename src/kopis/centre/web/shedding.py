"""What an overloaded node leaves undone.

Served in order, a long queue reaches each request after its sender has given up and sent another. The node
then works at full speed for nobody, and stays so after the cause has passed.
"""

import asyncio
import time
from collections.abc import Awaitable, Callable, Hashable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from kopis.centre.web.kept import Application, Event, Receive, Scope, Send

PLACES = 7  # fewer than the connections for requests, so that STOP and the machines' messages find one
LONG_SECONDS = 1.0
_MOST_HELD_BYTES = 2**16


@dataclass(slots=True, eq=False)
class _Waiter:
    is_read: bool
    since: float = field(default_factory=time.monotonic)
    called: asyncio.Future[None] = field(default_factory=asyncio.Future)


class Admission:
    """A few requests run at once. Of those that wait, writes go first, and in a long queue the newest.

    One that has waited long is dropped when its sender hangs up. Nothing was acknowledged to that sender.
    """

    def __init__(self, application: Application, is_exempt: Callable[[Scope], bool]) -> None:
        self._application, self._is_exempt = application, is_exempt
        self._running: set[_Waiter] = set()
        self._waiting: list[_Waiter] = []

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if self._is_exempt(scope):
            await self._application(scope, receive, send)
            return
        events, waiter = await _beginning(receive), _Waiter(scope["method"] == "GET")

        async def replay() -> Event:
            return events.pop(0) if events else await receive()

        async def answer(event: Event) -> None:
            self._leave(waiter)  # a slow reader holds no place
            await send(event)

        try:
            # Nor does a slow sender, so a large body is let through.
            if events[-1].get("more_body") or await self._is_let_in(waiter, receive):
                await self._application(scope, replay, answer)
        finally:
            self._leave(waiter)

    async def _is_let_in(self, waiter: _Waiter, receive: Receive) -> bool:
        self._waiting.append(waiter)
        self._call_next()
        if not waiter.called.done():
            await asyncio.wait([waiter.called], timeout=LONG_SECONDS)
        if waiter.called.done():
            return True
        hung_up = asyncio.ensure_future(receive())  # after the body, nothing else can come
        either: list[asyncio.Future[Any]] = [waiter.called, hung_up]
        try:
            await asyncio.wait(either, return_when=asyncio.FIRST_COMPLETED)
            return not hung_up.done()
        finally:
            hung_up.cancel()

    def _leave(self, waiter: _Waiter) -> None:
        self._running.discard(waiter)
        with suppress(ValueError):
            self._waiting.remove(waiter)
        self._call_next()

    def _call_next(self) -> None:
        while self._waiting and len(self._running) < PLACES:
            first = [one for one in self._waiting if not one.is_read] or self._waiting
            waiter = first[-1] if _is_long_ago(first[0].since) else first[0]
            self._waiting.remove(waiter)
            self._running.add(waiter)
            waiter.called.set_result(None)


@dataclass(slots=True)
class _Original:
    since: float = field(default_factory=time.monotonic)
    answer: list[Event] = field(default_factory=list)
    ended: asyncio.Event = field(default_factory=asyncio.Event)


class Repeats:
    """A machine's message is never dropped. But a copy of one that has waited long shares its answer."""

    def __init__(self) -> None:
        self._originals: dict[Hashable, _Original] = {}

    async def serve(self, key: Hashable, handle: Callable[[Send], Awaitable[None]], send: Send) -> None:
        if not (original := self._originals.get(key)):
            original = await self._handled(key, handle)
        elif _is_long_ago(original.since):
            await original.ended.wait()
        else:
            await handle(send)
            return
        for event in original.answer:
            await send(event)

    async def _handled(self, key: Hashable, handle: Callable[[Send], Awaitable[None]]) -> _Original:
        original = self._originals[key] = _Original()

        async def keep(event: Event) -> None:
            original.answer.append(event)

        try:
            await handle(keep)
        finally:
            del self._originals[key]
            original.ended.set()
        return original


def _is_long_ago(moment: float) -> bool:
    return time.monotonic() - moment >= LONG_SECONDS


async def _beginning(receive: Receive) -> list[Event]:
    events = [await receive()]
    size = len(events[0].get("body", b""))
    while events[-1].get("more_body") and size < _MOST_HELD_BYTES:
        events.append(await receive())
        size += len(events[-1].get("body", b""))
    return events
