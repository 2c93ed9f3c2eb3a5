"""The HTTP client of all links. It goes only where it is told: no redirect, no proxy from the environment."""

import asyncio
import ssl
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from http.client import responses

import httpx

from kopis.errors import KopisError

__all__ = ["Answer", "HttpError", "request", "trusted"]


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
) -> Answer:
    """`seconds` bounds the whole exchange, so a peer that drips bytes can't hold it for ever."""
    try:
        async with (
            asyncio.timeout(seconds),
            httpx.AsyncClient(verify=trusted(), trust_env=False, proxy=proxy, timeout=None) as client,
            client.stream(method, url, headers={"User-Agent": "Kopis", **headers}, content=body) as response,
        ):
            received = bytearray()
            async for chunk in response.aiter_bytes():
                received += chunk
                if len(received) > most_bytes:
                    raise HttpError(f"the answer is longer than {most_bytes:,} bytes")
            return Answer(response.status_code, response.headers, bytes(received))
    except TimeoutError:
        raise HttpError(f"no answer in {seconds:g} s") from None
    except httpx.ConnectError as error:
        raise HttpError(f"no connection: {error}") from None
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        raise HttpError(f"the exchange failed: {type(error).__name__}") from None


@cache
def trusted() -> ssl.SSLContext:
    """The system's authorities, or those in `SSL_CERT_FILE`."""
    return ssl.create_default_context()
