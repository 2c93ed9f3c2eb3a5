"""Pages for the public, answered from memory. However many ask, Django renders each once in a while."""

import asyncio
import time
from collections.abc import Awaitable, Callable, Mapping
from dataclasses import dataclass
from typing import Any

Event = Mapping[str, Any]
Scope = dict[str, Any]
Receive = Callable[[], Awaitable[Event]]
Send = Callable[[Event], Awaitable[None]]
Application = Callable[[Scope, Receive, Send], Awaitable[None]]

PUBLIC = "/public/"
_FILES, _FILES_SECONDS = f"{PUBLIC}static/", 300
_MOST_PAGES = 500
_seconds: dict[str, int] = {}


def keep(path: str, seconds: int) -> None:
    """The page must be the same for everyone: it is asked for with no cookie and no query."""
    _seconds[path] = seconds


@dataclass(frozen=True, slots=True)
class _Page:
    status: int
    headers: list[tuple[bytes, bytes]]
    body: bytes
    until: float


class Kept:
    def __init__(self, application: Application) -> None:
        self._application = application
        self._pages: dict[tuple[str, bool], _Page] = {}
        self._renewals: dict[tuple[str, bool], asyncio.Task[_Page]] = {}

    async def answer(self, scope: Scope, send: Send) -> bool:
        """Returns whether it was one of these. An old one serves for as long as it may, and a second more."""
        path = scope["path"]
        seconds = _FILES_SECONDS if path.startswith(_FILES) else _seconds.get(path)
        if not seconds or scope["method"] not in ("GET", "HEAD"):
            return False
        key = path, any(name == b"accept-encoding" and b"gzip" in value for name, value in scope["headers"])
        page, now = self._pages.get(key), time.monotonic()
        if not page or page.until < now:
            if key not in self._renewals:
                self._renewals[key] = asyncio.create_task(self._renew(scope, key, seconds))
            if not page or page.until + 1 < now:
                page = await asyncio.shield(self._renewals[key])
        await send({"type": "http.response.start", "status": page.status, "headers": page.headers})
        await send({"type": "http.response.body", "body": page.body})
        return True

    async def _renew(self, scope: Scope, key: tuple[str, bool], seconds: int) -> _Page:
        (path, takes_gzip), events = key, list[Event]()
        request: asyncio.Queue[Event] = asyncio.Queue()
        request.put_nowait({"type": "http.request"})

        async def collect(event: Event) -> None:
            events.append(event)

        headers = [(b"host", b"localhost"), (b"accept-encoding", b"gzip" if takes_gzip else b"identity")]
        asked = scope | {"method": "GET", "query_string": b"", "headers": headers, "is_public": True}
        try:
            await self._application(
                asked | {"path": path.replace(_FILES, "/static/", 1)}, request.get, collect
            )
        finally:
            del self._renewals[key]
        status, body = events[0]["status"], b"".join(event.get("body", b"") for event in events[1:])
        own = [(name, value) for name, value in events[0]["headers"] if name.lower() != b"cache-control"]
        own.append((b"cache-control", b"public, max-age=%d" % seconds if status == 200 else b"no-store"))
        page = _Page(status, own, body, time.monotonic() + (seconds if status == 200 else 1))
        if path in _seconds or (status == 200 and len(self._pages) < _MOST_PAGES):
            self._pages[key] = page
        return page
