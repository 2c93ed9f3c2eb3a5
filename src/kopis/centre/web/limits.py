"""The limits on every request, applied before Django, which reads a whole body and gives it a thread."""

import asyncio
import hashlib
import json
from collections import Counter
from contextlib import AbstractAsyncContextManager
from dataclasses import dataclass, field

from kopis.centre.web.kept import PUBLIC, Application, Event, Kept, Receive, Scope, Send
from kopis.centre.web.precedence import Precedence, Rendering, is_first
from kopis.centre.web.shedding import Repeats

MOST_BYTES = 64 * 2**20
# A machine's message waits without a thread, so a burst of alarms need not be refused.
MOST_AT_ONCE = {"request": 256, "fetch": 1000, "stream": 1000, "message": 2000, "public": 100, "upload": 1}
SILENCE_SECONDS = 30
_HANDLED_AT_ONCE = 2
_FULL_BODIES_HELD = 32


class _Refusal(Exception):
    def __init__(self, status: int, detail: str) -> None:
        self.status, self.detail = status, detail


@dataclass(slots=True)
class _PostQueue:
    most_bytes: int
    held_bytes: int = 0
    places: asyncio.Semaphore = field(default_factory=lambda: asyncio.Semaphore(_HANDLED_AT_ONCE))
    repeats: Repeats = field(default_factory=Repeats)


_queues: dict[str, _PostQueue] = {}
_large: dict[str, int] = {}


def queue_posts(path: str, most_bytes: int) -> None:
    """A burst to this path waits here in order, and not for the write lock with a thread each."""
    _queues[path] = _PostQueue(most_bytes)


def allow_one_large(path: str, most_bytes: int) -> None:
    """Such a post goes to the disk as it comes, so there may be only one at a time."""
    _large[path] = most_bytes


def kind_of(scope: Scope) -> str:
    if scope["path"] == "/events/":
        return "stream"
    if scope["path"].startswith(PUBLIC) or "is_public" in scope:
        return "public"
    if _queue_of(scope):
        return "message"
    if scope["path"] in _large and scope.get("method") == "POST":
        return "upload"
    return "fetch" if _has_header(scope, b"x-live") else "request"


def is_never_shed(scope: Scope) -> bool:
    return kind_of(scope) == "message" or is_first(scope["method"], scope["path"])


def limited(application: Application, precedence: Precedence) -> Application:
    open_now: Counter[str] = Counter()

    async def serve(scope: Scope, receive: Receive, send: Send) -> None:
        if not await kept.answer(scope, send):
            await serve_afresh(scope, receive, send)

    async def serve_afresh(scope: Scope, receive: Receive, send: Send) -> None:
        kind, queue = kind_of(scope), _queue_of(scope)
        most_bytes = queue.most_bytes if queue else _large[scope["path"]] if kind == "upload" else MOST_BYTES
        open_now[kind] += 1
        try:
            _check_size(int(dict(scope["headers"]).get(b"content-length", 0)), most_bytes)
            if open_now[kind] > MOST_AT_ONCE[kind]:
                raise _Refusal(503, f"this node serves {MOST_AT_ONCE[kind]} {kind}s at once")
            receive = _within_limits(receive, most_bytes)
            if queue:
                await _serve_in_order(queue, application, scope, receive, send)
            elif kind == "stream":
                await application(scope, receive, send)
            else:
                async with _place_for(scope, kind, precedence):
                    await application(scope, receive, send)
        except _Refusal as refusal:
            await _refuse(refusal, send)
        finally:
            open_now[kind] -= 1

    kept = Kept(serve_afresh)
    return serve


def _place_for(scope: Scope, kind: str, precedence: Precedence) -> AbstractAsyncContextManager[None]:
    if kind == "public" or "/map/tiles/" in scope["path"]:
        return precedence.rendering(Rendering.TILE)
    if scope["method"] == "GET" and (kind == "fetch" or _has_header(scope, b"x-frame")):
        return precedence.rendering(Rendering.FETCH if kind == "fetch" else Rendering.PAGE)
    return precedence.request(scope["method"], scope["path"])


def _has_header(scope: Scope, wanted: bytes) -> bool:
    return any(name == wanted for name, _value in scope["headers"])


def _queue_of(scope: Scope) -> _PostQueue | None:
    return _queues.get(scope["path"]) if scope.get("method") == "POST" else None


async def _serve_in_order(
    queue: _PostQueue, application: Application, scope: Scope, receive: Receive, send: Send
) -> None:
    """The whole body is read first, so that a slow sender holds no place."""
    events: list[Event] = []
    size = 0

    async def replay() -> Event:
        """It never says that the sender has hung up, since a copy may wait for the answer."""
        return events.pop(0) if events else await asyncio.Future[Event]()

    async def handle(answer: Send) -> None:
        async with queue.places:
            await application(scope, replay, answer)

    try:
        while not events or events[-1].get("more_body"):
            events.append(await receive())
            more = len(events[-1].get("body", b""))
            size += more
            queue.held_bytes += more
            if queue.held_bytes > _FULL_BODIES_HELD * queue.most_bytes:
                raise _Refusal(503, "too much is waiting here; send it again")
        body = hashlib.sha256(b"".join(event.get("body", b"") for event in events)).digest()
        await queue.repeats.serve((scope.get("query_string"), *scope["headers"], body), handle, send)
    finally:
        queue.held_bytes -= size


def _within_limits(receive: Receive, most_bytes: int) -> Receive:
    size, is_whole = 0, False

    async def receive_within_limits() -> Event:
        nonlocal size, is_whole
        try:
            async with asyncio.timeout(None if is_whole else SILENCE_SECONDS):
                event = await receive()
        except TimeoutError:
            raise _Refusal(408, f"nothing of the body came for {SILENCE_SECONDS} s") from None
        size, is_whole = size + len(event.get("body", b"")), not event.get("more_body")
        _check_size(size, most_bytes)
        return event

    return receive_within_limits


def _check_size(size: int, most_bytes: int) -> None:
    if size > most_bytes:
        raise _Refusal(413, f"the body is longer than {most_bytes:,} bytes")


async def _refuse(refusal: _Refusal, send: Send) -> None:
    body = json.dumps({"detail": refusal.detail}).encode()
    headers = [(b"content-type", b"application/json"), (b"content-length", b"%d" % len(body))]
    if refusal.status == 503:
        headers.append((b"retry-after", b"1"))
    await send({"type": "http.response.start", "status": refusal.status, "headers": headers})
    await send({"type": "http.response.body", "body": body})
