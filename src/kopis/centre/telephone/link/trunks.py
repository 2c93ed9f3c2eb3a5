"""The node's SIP address: whom it listens to, and where it may send."""

import asyncio
import ipaddress
import secrets
from collections.abc import Awaitable, Callable, Iterable
from dataclasses import replace
from functools import lru_cache
from typing import TypeVar

from kopis._tolerance import note_failure, tolerated
from kopis.centre.config import Sip, host_and_port
from kopis.centre.db import database
from kopis.centre.runtime import link_health
from kopis.centre.runtime.workers import POLL_SECONDS, Worker
from kopis.centre.telephone import queries
from kopis.centre.telephone.actions import dialogs
from kopis.centre.telephone.models import Leg
from kopis.ports.sip import Credentials, Endpoint, Hop, Incoming, keep_registered
from kopis.protocols import sip
from kopis.protocols.sip.bodies import NOTHING
from kopis.protocols.streams import AudioStream, TextStream

_Stream = TypeVar("_Stream", AudioStream, TextStream)
_RESOLVE_EVERY_SECONDS = 60


class Trunks:
    def __init__(self, settings: Sip, handle: Callable[[Incoming], Awaitable[None]]) -> None:
        self.settings, self.is_listening = settings, False
        self.health = link_health.watch("SIP", settings.region or "")
        self._exchange_hosts: set[str] = set()
        self._phone_hosts = {
            host_and_port(phone.partition("@")[2])[0]
            for phone in settings.desk_phones.values()
            if "@" in phone
        }
        self._is_listed = lru_cache(1024)(lambda host: _is_among(host, settings.trunks))
        self.endpoint = Endpoint(
            settings.address,
            handle=handle,
            is_trusted=self._is_trusted,
            public_host=settings.public_host or "",
            tls_listen=host_and_port(settings.tls_listen) if settings.tls_listen else None,
            server_context=settings.server_context(),
            client_context=settings.client_context(),
            is_wanted=_is_wanted,
        )
        self.exchange, self.credentials = None, None
        if exchange := settings.exchange:
            self.exchange = Hop(exchange.transport, *host_and_port(exchange.address))
            if exchange.password:
                self.credentials = Credentials(exchange.user, exchange.password.get_secret_value())

    def workers(self, after: asyncio.Event) -> list[Worker]:
        """A call that came while the engine was starting would be turned away. Unanswered, it is repeated."""
        workers = [Worker("SIP", lambda: self._keep_listening(after))]
        if (exchange := self.settings.exchange) and (hop := self.exchange):
            workers.append(Worker("SIP exchange's address", lambda: self._keep_resolving(hop)))
            if exchange.registers and (credentials := self.credentials):
                health = link_health.watch("SIP registration", self.settings.region or "")
                workers.append(Worker(health.name, lambda: self._register(hop, credentials, health)))
        return workers

    def is_trunk(self, host: str) -> bool:
        """A desk phone may answer and hang up, but brings no calls."""
        return host in self._exchange_hosts or self._is_listed(host)

    def allowed(self, stream: _Stream, hop: Hop) -> _Stream:
        """Sound for an address outside `sound_networks` goes to the trunk instead."""
        if not self.settings.sound_networks or _is_among(stream.host, self.settings.sound_networks):
            return stream
        return replace(
            stream, host=next(iter(self._exchange_hosts), hop.host) if hop == self.exchange else hop.host
        )

    def route_to(self, leg: Leg) -> tuple[str, Hop]:
        """The URI and the hop of a call that the centre makes. Either comes from the configuration."""
        number, exchange = leg.number, self.settings.exchange
        if leg.role == Leg.Role.DESK_PHONE and "@" in number:
            extension, _at, address = number.partition("@")
            return sip.address_of(extension, "") + address, Hop("udp", *host_and_port(address))
        if exchange and exchange.dials == "national":
            number = number.removeprefix("+420").replace("+", "00")
        if not (hop := self.hop_of(leg.hop) if leg.hop else self.exchange):
            raise LookupError("no trunk is configured for it")
        return sip.address_of(number, self.domain_at(hop)), hop

    def hop_of(self, stored: list[str | int]) -> Hop | None:
        """None once it has been taken out of the configuration."""
        hop = Hop(*stored)  # type: ignore[arg-type]
        return (
            hop if hop == self.exchange or self.is_trunk(hop.host) or hop.host in self._phone_hosts else None
        )

    def domain_at(self, hop: Hop) -> str:
        return (self.settings.exchange and self.settings.exchange.domain) or hop.host

    def new_request(
        self, method: str, uri: str, hop: Hop, content: sip.Content, tag: str = ""
    ) -> sip.Request:
        exchange = self.settings.exchange
        sender = sip.address_of(
            (exchange and (exchange.number or exchange.user)) or "112", self.domain_at(hop)
        )
        marks = {"call_id": secrets.token_hex(16), "tag": tag or secrets.token_hex(8)}
        return sip.new_request(method, uri, sender=sender, content=content, sequence=1, **marks)

    async def ask_within(self, leg: Leg, method: str, content: sip.Content = NOTHING) -> int:
        """A request in the leg's dialog. Gives the status of its answer."""
        made = await database.call(dialogs.next_request, leg, method, content)
        if not (made and (hop := self.hop_of(made[1]))):
            return 481
        return (await self.endpoint.ask(made[0], hop, self.credentials_at(hop))).response.status

    def credentials_at(self, hop: Hop) -> Credentials | None:
        """The password is for the exchange alone."""
        return self.credentials if hop == self.exchange or hop.host in self._exchange_hosts else None

    def _is_trusted(self, host: str) -> bool:
        if not (is_trusted := self.is_trunk(host) or host in self._phone_hosts):
            note_failure("a SIP request", PermissionError(f"{host} is not among the trunks"))
        return is_trusted

    async def _keep_listening(self, after: asyncio.Event) -> None:
        await after.wait()
        while True:
            try:
                async with self.endpoint:
                    self.is_listening = True
                    self.health.report(True)
                    await asyncio.Event().wait()
            except OSError as error:
                self.health.report(False, f"{self.settings.listen}: {error.strerror}")
            finally:
                self.is_listening = False
            await asyncio.sleep(POLL_SECONDS)

    async def _keep_resolving(self, hop: Hop) -> None:
        """Calls come from the addresses of the exchange's name. While it can't be resolved, the last hold."""
        while True:
            with tolerated("resolving the exchange's name", OSError):
                found = await asyncio.get_running_loop().getaddrinfo(hop.host, hop.port)
                self._exchange_hosts = {str(address[0]) for *_kind, address in found}
            await asyncio.sleep(_RESOLVE_EVERY_SECONDS if self._exchange_hosts else POLL_SECONDS)

    async def _register(self, hop: Hop, credentials: Credentials, health: link_health.LinkHealth) -> None:
        while not self.is_listening:  # noqa: ASYNC110
            await asyncio.sleep(0.1)
        address = sip.address_of(credentials.user, self.domain_at(hop))
        await keep_registered(self.endpoint, hop, address, credentials, health.report)


def _is_among(host: str, networks: Iterable[ipaddress.IPv4Network | ipaddress.IPv6Network]) -> bool:
    address = ipaddress.ip_address(host)
    address = getattr(address, "ipv4_mapped", None) or address
    return any(address in network for network in networks)


async def _is_wanted(call_id: str) -> bool:
    return await database.call(
        queries.live_legs().filter(call_id=dialogs.mark_of(call_id), state="up").exists
    )
