"""Limits on what machines post, applied before Django, which reads a whole body and gives it a thread."""

import asyncio
import json
from collections.abc import Awaitable, Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

_Event = Mapping[str, Any]
_Receive = Callable[[], Awaitable[_Event]]
_Send = Callable[[_Event], Awaitable[None]]
Application = Callable[[dict[str, Any], _Receive, _Send], Awaitable[None]]

# A burst waits here, in order, and not for the database's write lock with a thread and a connection each.
_AT_ONCE = 2


@dataclass(frozen=True, slots=True)
class _Door:
    most_bytes: int
    turns: asyncio.Semaphore = field(default_factory=lambda: asyncio.Semaphore(_AT_ONCE))


_doors: dict[str, _Door] = {}


def limit(path: str, most_bytes: int) -> None:
    _doors[path] = _Door(most_bytes)


def guarded(application: Application) -> Application:
    async def guard(scope: dict[str, Any], receive: _Receive, send: _Send) -> None:
        door = _doors.get(scope["path"]) if scope.get("method") == "POST" else None
        if not door:
            return await application(scope, receive, send)
        size = 0
        is_too_long = int(dict(scope["headers"]).get(b"content-length", 0)) > door.most_bytes
        events: list[_Event] = []
        while not is_too_long and (not events or events[-1].get("more_body")):
            events.append(await receive())
            size += len(events[-1].get("body", b""))
            is_too_long = size > door.most_bytes
        if is_too_long:
            return await _refuse(door, send)

        async def replay() -> _Event:
            return events.pop(0) if events else await receive()

        async with door.turns:
            return await application(scope, replay, send)

    return guard


async def _refuse(door: _Door, send: _Send) -> None:
    body = json.dumps({"detail": f"the body is longer than {door.most_bytes:,} bytes"}).encode()
    headers = [(b"content-type", b"application/json"), (b"content-length", b"%d" % len(body))]
    await send({"type": "http.response.start", "status": 413, "headers": headers})
    await send({"type": "http.response.body", "body": body})
