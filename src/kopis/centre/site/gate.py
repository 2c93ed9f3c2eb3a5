"""The limits on every request, applied before Django, which reads a whole body and gives it a thread."""

import asyncio
import json
import time
from collections import Counter
from collections.abc import Awaitable, Callable, Mapping
from typing import Any

from kopis.centre.core.doors import Application, is_for_a_door
from kopis.centre.operations import metrics

_Event = Mapping[str, Any]
_Receive = Callable[[], Awaitable[_Event]]
_Send = Callable[[_Event], Awaitable[None]]

MOST_BYTES = 64 * 2**20
# A machine's message waits at its door without a thread, so a burst of alarms need not be refused.
MOST_AT_ONCE = {"request": 256, "stream": 1000, "message": 2000}
SILENCE_SECONDS = 30


class _Refusal(Exception):
    def __init__(self, status: int, detail: str) -> None:
        self.status, self.detail = status, detail


def guarded(application: Application) -> Application:
    open_now: Counter[str] = Counter()

    async def guard(scope: dict[str, Any], receive: _Receive, send: _Send) -> None:
        kind = "stream" if scope["path"] == "/events/" else "message" if is_for_a_door(scope) else "request"
        began = time.monotonic()

        async def send_and_count(event: _Event) -> None:
            if event["type"] == "http.response.start":
                metrics.REQUESTS.labels(f"{event['status'] // 100}xx").observe(time.monotonic() - began)
            await send(event)

        open_now[kind] += 1
        try:
            with metrics.OPEN.labels(kind).track_inprogress():
                _check_size(int(dict(scope["headers"]).get(b"content-length", 0)))
                if open_now[kind] > MOST_AT_ONCE[kind]:
                    raise _Refusal(503, f"this node serves {MOST_AT_ONCE[kind]} {kind}s at once")
                await application(scope, _limited(receive), send_and_count)
        except _Refusal as refusal:
            await _refuse(refusal, send_and_count)
        finally:
            open_now[kind] -= 1

    return guard


def _limited(receive: _Receive) -> _Receive:
    size, is_whole = 0, False

    async def receive_within_limits() -> _Event:
        nonlocal size, is_whole
        try:
            async with asyncio.timeout(None if is_whole else SILENCE_SECONDS):
                event = await receive()
        except TimeoutError:
            raise _Refusal(408, f"nothing of the body came for {SILENCE_SECONDS} s") from None
        size, is_whole = size + len(event.get("body", b"")), not event.get("more_body")
        _check_size(size)
        return event

    return receive_within_limits


def _check_size(size: int) -> None:
    if size > MOST_BYTES:
        raise _Refusal(413, f"the body is longer than {MOST_BYTES:,} bytes")


async def _refuse(refusal: _Refusal, send: _Send) -> None:
    body = json.dumps({"detail": refusal.detail}).encode()
    headers = [(b"content-type", b"application/json"), (b"content-length", b"%d" % len(body))]
    if refusal.status == 503:
        headers.append((b"retry-after", b"1"))
    await send({"type": "http.response.start", "status": refusal.status, "headers": headers})
    await send({"type": "http.response.body", "body": body})
