"""The checks of links. A running node is asked; its links are not opened a second time."""

import asyncio
from collections.abc import Awaitable, Callable, Iterable, Iterator
from contextlib import AbstractAsyncContextManager
from functools import partial
from urllib.parse import urlsplit

from kopis.centre.config import (
    MESSAGING_TABLES,
    AddressSystem,
    AudioLink,
    Config,
    ContactLink,
    DmrLink,
    HttpLink,
    LinkTable,
    Mailbox,
    MessagingLink,
    ModemLink,
    SmppLink,
    SmsGateway,
    SmtpLink,
)
from kopis.centre.operations.doctor import Finding, bad, good, messaging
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
    SmsGateway: "check the URL, the proxy and the firewall",
    AddressSystem: "check its URL or its relay",
    ModemLink: "check its cable, its port, its antenna and the SIM",
    SmtpLink: "check host, port, security, user and password",
    Mailbox: "check host, port, security, user, password and folder",
    ContactLink: "check its pin, and that this user may read it",
}


def as_reported(config: Config) -> Iterator[Finding]:
    from kopis.centre.runtime.models import Link

    for link in Link.objects.order_by("node", "name"):
        subject = link.name if link.node == config.name else f"{link.name} of {link.node}"
        if link.state is Link.State.UP:
            yield good(subject, "up")
        elif link.state is Link.State.DOWN:
            yield bad(subject, f"down: {link.detail}", "check its far end, and its settings")


def stored_links() -> list[tuple[str, LinkTable]]:
    """Those that were set up on a page."""
    from kopis.centre.messaging.models import StoredLink

    return [
        (row.kind, MESSAGING_TABLES[row.kind].model_validate(row.values)) for row in StoredLink.objects.all()
    ]


def by_trying(
    config: Config, *, is_running: bool, stored: Iterable[tuple[str, LinkTable]] = ()
) -> list[Finding]:
    """Nothing is sent on any of them."""

    async def try_all() -> list[Finding]:
        links = [
            (key, link)
            for key, link in (*config.links(), *stored)
            if isinstance(link, HttpLink) or not is_running
        ]
        links = [(key, link) for key, link in links if getattr(link, "node", None) in (None, config.name)]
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
    if isinstance(link, MessagingLink):
        return messaging.try_link(link)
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
