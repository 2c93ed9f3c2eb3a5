"""The httpx transports that all requests share. Each keeps one connection, and is lent for one exchange.

A transport is httpx without cookies and redirects, which no link may have. A single one would go through all
its connections for each of them, twice a request. With a hundred look-ups under way, that takes seven times
the processor time.
"""

import asyncio
import ssl
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

import httpx

# A firewall may silently forget an idle connection, and a request sent into it would use up its time limit.
IDLE_SECONDS = 4.0

_Key = tuple[asyncio.AbstractEventLoop, str, bytes, str | None]
_idle: dict[_Key, list["_Kept"]] = {}


@cache
def trusted() -> ssl.SSLContext:
    """The system's authorities, or those in `SSL_CERT_FILE`."""
    return ssl.create_default_context()


@contextmanager
def transport_for(url: httpx.URL, proxy: str | None) -> Iterator[httpx.AsyncHTTPTransport]:
    """It never waits for one, so a server that hangs holds up no other request."""
    key = _key_of(asyncio.get_running_loop(), url, proxy)
    kept = _idle[key][-1] if key in _idle else _Kept(key, proxy)
    kept.leave_pool()
    try:
        yield kept.transport
    finally:
        kept.join_pool()


def close_idle(loop: asyncio.AbstractEventLoop, url: str, proxy: str | None, idle_for: float) -> None:
    for kept in list(_idle.get(_key_of(loop, httpx.URL(url), proxy), ())):
        if kept.is_idle(idle_for):
            kept.close()


def _key_of(loop: asyncio.AbstractEventLoop, url: httpx.URL, proxy: str | None) -> _Key:
    return loop, url.scheme, url.netloc, proxy


class _Kept:
    """It closes once it has been idle, or when its loop cancels all tasks at the end."""

    def __init__(self, key: _Key, proxy: str | None) -> None:
        self.transport = httpx.AsyncHTTPTransport(
            verify=trusted(),
            trust_env=False,
            proxy=proxy,
            limits=httpx.Limits(keepalive_expiry=IDLE_SECONDS),
        )
        self._key = key
        self._idle_since: float | None = None
        self._closing = asyncio.create_task(self._close_when_idle())

    def is_idle(self, seconds: float) -> bool:
        return self._idle_since is not None and time.monotonic() - self._idle_since >= seconds

    def join_pool(self) -> None:
        if not self._closing.cancelling():
            self._idle_since = time.monotonic()
            _idle.setdefault(self._key, []).append(self)

    def leave_pool(self) -> None:
        if self._idle_since is not None:
            self._idle_since = None
            _idle[self._key].remove(self)
            if not _idle[self._key]:
                del _idle[self._key]

    def close(self) -> None:
        self.leave_pool()
        self._closing.cancel()

    async def _close_when_idle(self) -> None:
        try:
            while not self.is_idle(IDLE_SECONDS):  # noqa: ASYNC110
                await asyncio.sleep(IDLE_SECONDS)
        finally:
            self.leave_pool()
            await self.transport.aclose()
