"""The HTTP client of all links. It goes only where it is told: no redirect, no proxy from the environment."""

import asyncio
from collections.abc import Mapping
from contextlib import aclosing
from dataclasses import dataclass
from functools import lru_cache
from http.client import responses

import httpx

from kopis.errors import KopisError
from kopis.ports._http_pool import transport_for, trusted
from kopis.ports._link import reason

__all__ = ["Answer", "HttpError", "reach", "request", "trusted"]

_DEFAULT_HEADERS = {"Accept": "*/*", "Accept-Encoding": "gzip, deflate", "User-Agent": "Kopis"}
_parsed = lru_cache(64)(httpx.URL)


class HttpError(KopisError):
    """No whole answer came. The message never holds the URL, which may hold a secret."""


@dataclass(frozen=True, slots=True)
class Answer:
    status: int
    headers: Mapping[str, str]
    body: bytes

    @property
    def is_success(self) -> bool:
        return 200 <= self.status < 300

    def __str__(self) -> str:
        return f"HTTP {self.status} {responses.get(self.status, '')}".strip()


async def request(
    method: str,
    url: str,
    *,
    headers: Mapping[str, str],
    body: bytes | None = None,
    proxy: str | None = None,
    seconds: float = 10,
    most_bytes: int = 2**20,
    may_repeat: bool = False,
) -> Answer:
    """`seconds` bounds the whole exchange, so a peer that drips bytes can't hold it for ever.

    A server may close a kept connection just as it is used. A GET, or a request that `may_repeat`, is then
    sent again.
    """
    try:
        target = _parsed(url)
        outgoing = httpx.Request(method, target, headers=_with_defaults(headers), content=body)
        if target.userinfo:
            next(httpx.BasicAuth(target.username, target.password).auth_flow(outgoing))
        with transport_for(target, proxy) as transport:
            async with asyncio.timeout(seconds):
                while True:
                    attempt = _Attempt()
                    outgoing.extensions["trace"] = attempt.follow
                    try:
                        async with aclosing(await transport.handle_async_request(outgoing)) as response:
                            return await _answer_of(response, most_bytes)
                    except (httpx.NetworkError, httpx.RemoteProtocolError):
                        if attempt.has_connected or not (may_repeat or method == "GET"):
                            raise
    except TimeoutError:
        raise HttpError(f"no answer in {seconds:g} s") from None
    except httpx.ConnectError as error:
        raise HttpError(f"no connection: {error}") from None
    except (httpx.HTTPError, httpx.InvalidURL, OSError, UnicodeError) as error:
        raise HttpError(f"the exchange failed: {type(error).__name__}") from None


async def reach(url: str, seconds: float = 5) -> None:
    """Opens a connection to its host, and asks nothing."""
    target = _parsed(url)
    is_secure = target.scheme == "https"
    try:
        async with asyncio.timeout(seconds):
            _, writer = await asyncio.open_connection(
                target.host, target.port or (443 if is_secure else 80), ssl=trusted() if is_secure else None
            )
    except (OSError, UnicodeError) as error:
        raise HttpError(f"no connection: {reason(error)}") from None
    writer.transport.abort()


def _with_defaults(headers: Mapping[str, str]) -> dict[str, str]:
    given = {name.lower() for name in headers}
    return {name: value for name, value in _DEFAULT_HEADERS.items() if name.lower() not in given} | {
        **headers
    }


async def _answer_of(response: httpx.Response, most_bytes: int) -> Answer:
    received = bytearray()
    async for chunk in response.aiter_bytes():
        received += chunk
        if len(received) > most_bytes:
            raise HttpError(f"the answer is longer than {most_bytes:,} bytes")
    return Answer(response.status_code, response.headers, bytes(received))


class _Attempt:
    """Follows one sending, through the `trace` extension of httpx."""

    def __init__(self) -> None:
        self.has_connected = False
        self._has_waited = False

    async def follow(self, event: str, _details: object) -> None:
        # httpx keeps an answer too many, and would give one caller's position to the next. Such an answer
        # is there before the event loop has run once, which reading from a socket always lets it do.
        match event:
            case "connection.connect_tcp.started":
                self.has_connected = True
            case "http11.receive_response_headers.started":
                asyncio.get_running_loop().call_soon(self._note_waiting)
            case "http11.receive_response_headers.complete" if not (self._has_waited or self.has_connected):
                raise httpx.RemoteProtocolError("the answer came before its request")

    def _note_waiting(self) -> None:
        self._has_waited = True
