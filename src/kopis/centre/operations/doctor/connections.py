"""The checks of links. A running node is asked; its links are not opened a second time."""

import asyncio
from collections.abc import Awaitable, Callable, Iterator
from contextlib import AbstractAsyncContextManager
from functools import partial
from urllib.parse import urlsplit

from kopis.centre.config import AudioLink, Config, DmrLink, HttpLink, SmppLink
from kopis.centre.operations.doctor import Finding, bad, good
from kopis.errors import KopisError
from kopis.ports import smpp
from kopis.ports.audio import audio_port
from kopis.ports.dmr import HomebrewClient
from kopis.protocols.smpp import Bind

_PATIENCE_SECONDS = 5
_Report = Callable[[bool, str], None]
_ADVICE = {
    SmppLink: "check host, port, system_id and password with the operator",
    AudioLink: "check the sound card's name, or the address of the audio gateway",
    DmrLink: "check the master's host, port, peer_id and password",
    HttpLink: "check the URL, the proxy and the firewall",
}


def as_reported(config: Config) -> Iterator[Finding]:
    from kopis.centre.runtime.models import Link

    for link in Link.objects.order_by("node", "name"):
        subject = link.name if link.node == config.name else f"{link.name} of {link.node}"
        if link.state is Link.State.UP:
            yield good(subject, "up")
        elif link.state is Link.State.DOWN:
            yield bad(subject, f"down: {link.detail}", "check its far end, and its entry in kopis.toml")


def by_trying(config: Config, *, is_running: bool) -> list[Finding]:
    """Nothing is sent on any of them."""

    async def try_all() -> list[Finding]:
        links = [(key, link) for key, link in config.links() if isinstance(link, HttpLink) or not is_running]
        return await asyncio.gather(*(_examine(key, link) for key, link in links))

    return asyncio.run(try_all())


async def _examine(key: str, link: object) -> Finding:
    advice = next(advice for kind, advice in _ADVICE.items() if isinstance(link, kind))
    subject = f"{key} {getattr(link, 'name', '') or getattr(link, 'region', '')}"
    try:
        async with asyncio.timeout(_PATIENCE_SECONDS):
            return good(subject, await _try(link))
    except TimeoutError:
        return bad(subject, f"no answer in {_PATIENCE_SECONDS} s", advice)
    except (KopisError, OSError, UnicodeError) as error:
        return bad(
            subject, "connection refused" if isinstance(error, ConnectionRefusedError) else str(error), advice
        )


def _try(link: object) -> Awaitable[str]:
    if isinstance(link, SmppLink):
        return _bind(link)
    if isinstance(link, AudioLink):
        return _open(partial(audio_port, link.audio))
    if isinstance(link, DmrLink):
        login = (link.host, link.port, link.peer_id, link.password.get_secret_value())
        return _open(lambda report: HomebrewClient(*login, on_state=report))
    assert isinstance(link, HttpLink)
    return _connect(link.proxy or link.url)


async def _bind(link: SmppLink) -> str:
    bind = Bind(link.system_id, link.password.get_secret_value(), link.system_type)
    async with smpp.bound(link.host, link.port, bind, link.response_timeout, link.tls_context()):
        return "the bind is accepted"


async def _open(port: Callable[[_Report], AbstractAsyncContextManager[object]]) -> str:
    states: asyncio.Queue[tuple[bool, str]] = asyncio.Queue()
    async with port(lambda is_up, detail: states.put_nowait((is_up, detail))):
        is_up, detail = await states.get()
    if not is_up:
        raise KopisError(detail)
    return "opens"


async def _connect(url: str) -> str:
    parts = urlsplit(url)
    is_secure = parts.scheme == "https"
    _, writer = await asyncio.open_connection(
        parts.hostname, parts.port or (443 if is_secure else 80), ssl=is_secure
    )
    writer.transport.abort()
    return "takes a connection"
