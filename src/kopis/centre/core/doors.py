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
_FULL_BODIES_HELD = 32


@dataclass(slots=True)
class _Door:
    most_bytes: int
    held_bytes: int = 0
    turns: asyncio.Semaphore = field(default_factory=lambda: asyncio.Semaphore(_AT_ONCE))


_doors: dict[str, _Door] = {}


def limit(path: str, most_bytes: int) -> None:
    _doors[path] = _Door(most_bytes)


def is_for_a_door(scope: Mapping[str, Any]) -> bool:
    return scope.get("method") == "POST" and scope["path"] in _doors


def guarded(application: Application) -> Application:
    async def guard(scope: dict[str, Any], receive: _Receive, send: _Send) -> None:
        if not is_for_a_door(scope):
            return await application(scope, receive, send)
        door, size = _doors[scope["path"]], 0
        announced = int(dict(scope["headers"]).get(b"content-length", 0))
        events: list[_Event] = []

        async def replay() -> _Event:
            return events.pop(0) if events else await receive()

        try:
            while max(size, announced) <= door.most_bytes:
                if door.held_bytes > _FULL_BODIES_HELD * door.most_bytes:
                    return await _refuse(send, 503, "too much is waiting here; send it again")
                if events and not events[-1].get("more_body"):
                    async with door.turns:
                        return await application(scope, replay, send)
                events.append(await receive())
                size += (more := len(events[-1].get("body", b"")))
                door.held_bytes += more
            return await _refuse(send, 413, f"the body is longer than {door.most_bytes:,} bytes")
        finally:
            door.held_bytes -= size

    return guard


async def _refuse(send: _Send, status: int, detail: str) -> None:
    body = json.dumps({"detail": detail}).encode()
    headers = [(b"content-type", b"application/json"), (b"content-length", b"%d" % len(body))]
    await send({"type": "http.response.start", "status": status, "headers": headers})
    await send({"type": "http.response.body", "body": body})
