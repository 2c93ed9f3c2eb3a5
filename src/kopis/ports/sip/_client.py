"""Asks a hop: proves a password, acknowledges, and ends the calls that nobody wants (RFC 3261, 8.1, 13.2)."""

import asyncio
import logging
import secrets
from collections import Counter
from collections.abc import Awaitable, Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from urllib.parse import quote

from kopis._tolerance import tolerated
from kopis.ports.sip._links import Hop, Link
from kopis.ports.sip._outgoing import Outgoing, cause_of, made_up
from kopis.ports.sip._timers import LONGEST_RINGING, Tasks, Timers
from kopis.ports.sip._transport import Transport
from kopis.protocols.sip import Address, Dialog, Request, Response, Uri, digest
from kopis.protocols.sip.dialogs import REFRESHING, ack_of, cancel_of
from kopis.protocols.sip.digest import Credentials
from kopis.protocols.sip.messages import without
from kopis.protocols.sip.responses import ALLOW

log = logging.getLogger("kopis")

Progress = Callable[[Response], None]

_LONGEST_DATAGRAM = 1300  # bytes (18.1.1)
_TRY_TCP_SECONDS = 1
_MOST_CHALLENGES, _MOST_FORKS, _MOST_STRAYS = 3, 16, 1000


@dataclass(frozen=True, slots=True)
class Outcome:
    """The request as it was last sent, and its final response."""

    request: Request
    response: Response


class Client:
    def __init__(
        self, transport: Transport, timers: Timers, is_wanted: Callable[[str], Awaitable[bool]] | None
    ) -> None:
        self._transport, self._timers, self._is_wanted = transport, timers, is_wanted
        self._transactions: dict[tuple[str, str], Outgoing] = {}
        self._awaited: Counter[str] = Counter()
        self._strays: set[tuple[str, str]] = set()
        self._tasks = Tasks()

    def __len__(self) -> int:
        return len(self._transactions)

    def awaits(self, host: str) -> bool:
        return host in self._awaited

    async def close(self) -> None:
        await self._tasks.cancel()
        for outgoing in list(self._transactions.values()):
            outgoing.end(503, "The endpoint was closed")

    def lose(self, link: Link) -> None:
        """A peer that has begun to answer can still finish on a new connection."""
        for outgoing in list(self._transactions.values()):
            if outgoing.link is link and not outgoing.heard.is_set():
                outgoing.end(503, "Connection lost")

    async def ask(
        self, request: Request, hop: Hop, credentials: Credentials | None, on_progress: Progress | None = None
    ) -> Outcome:
        outcome = await self._ask_once(request, hop, credentials, on_progress)
        answered: set[tuple[str, str]] = set()
        for _ in range(_MOST_CHALLENGES):
            challenge = digest.challenge_in(outcome.response)
            if not credentials or not challenge:
                break
            if (challenge.answer_in, challenge.realm) in answered and not challenge.is_stale:
                break  # the password is wrong
            answered.add((challenge.answer_in, challenge.realm))
            request = digest.authorized(request, challenge, credentials, secrets.token_hex(8))
            outcome = await self._ask_once(request, hop, credentials, on_progress)
        return outcome

    def receive(self, response: Response, branch: str, link: Link) -> None:
        outgoing = self._transactions.get((branch, response.method))
        if outgoing is not None:
            if response.method == "INVITE" and response.status >= 200:
                self._acknowledge(outgoing, response, link)
            outgoing.receive(response)
        elif response.method == "INVITE" and response.is_success:
            self._take_stray(response, link)

    async def _ask_once(
        self, request: Request, hop: Hop, credentials: Credentials | None, on_progress: Progress | None
    ) -> Outcome:
        try:
            request, link = await self._addressed(request, hop)
        except OSError as error:
            return Outcome(request, made_up(request, 503, cause_of(error)))
        outgoing = self._start(request, link, on_progress)
        try:
            async with asyncio.timeout(LONGEST_RINGING):
                return Outcome(request, await asyncio.shield(outgoing.final))
        except TimeoutError:
            self._withdraw(outgoing, hop, credentials)
            return Outcome(request, made_up(request, 408, "Nobody answered"))
        except asyncio.CancelledError:
            self._withdraw(outgoing, hop, credentials)
            raise

    async def _addressed(self, request: Request, hop: Hop) -> tuple[Request, Link]:
        """With its Via and Contact, and the link that they are true for."""
        link = await self._transport.link_to(hop, any_port=bool(request.to_tag))
        if request.method in (*REFRESHING, "REGISTER"):
            user = quote(Uri.read(Address.read(request.header("From")).uri).user, safe="+*") or "kopis"
            due = (("Contact", f"<{self._transport.contact(link, hop.transport, user)}>"), ALLOW)
            missing = tuple(header for header in due if not request.header(header[0]))
            request = replace(request, headers=request.headers + missing)
        sent = self._with_via(request, link)
        if hop.transport == "udp" and len(bytes(sent)) > _LONGEST_DATAGRAM:
            with suppress(OSError):  # a peer without TCP gets it in fragments after all
                async with asyncio.timeout(_TRY_TCP_SECONDS):
                    link = await self._transport.link_to(replace(link.peer, transport="tcp"))
                sent = self._with_via(request, link)
        return sent, link

    def _with_via(self, request: Request, link: Link) -> Request:
        sender = f"SIP/2.0/{link.peer.transport.upper()} {self._transport.local_address(link)}"
        via = ("Via", f"{sender};branch=z9hG4bK{secrets.token_hex(12)};rport")
        return replace(request, headers=(via, *without(request.headers, "Via")))

    def _start(self, request: Request, link: Link, on_progress: Progress | None = None) -> Outgoing:
        key = (request.via.branch if request.via else "", request.method)
        outgoing = Outgoing(request, link, self._timers, on_progress, partial(self._forget, key))
        self._transactions[key] = outgoing
        self._awaited[link.peer.host] += 1
        if link.is_open:
            outgoing.start()
        else:
            outgoing.end(503, "Connection lost")
        return outgoing

    def _forget(self, key: tuple[str, str]) -> None:
        if outgoing := self._transactions.pop(key, None):
            self._awaited -= Counter([outgoing.link.peer.host])

    def _acknowledge(self, outgoing: Outgoing, response: Response, link: Link) -> None:
        if not outgoing.link.is_open and link.peer.host == outgoing.link.peer.host:
            outgoing.link = link
        if (tag := response.to_tag) not in outgoing.acks:
            if len(outgoing.acks) >= _MOST_FORKS:
                return
            ack = ack_of(outgoing.request, response)
            outgoing.acks[tag] = self._with_via(ack, outgoing.link) if response.is_success else ack
            if response.is_success and outgoing.final.done():  # a second phone has answered (13.2.2.4)
                self._tasks.start(self._hang_up(response, outgoing.link.peer))
        outgoing.send_ack(tag)

    def _withdraw(self, outgoing: Outgoing, hop: Hop, credentials: Credentials | None) -> None:
        """Any other request, and an INVITE inside a dialog, is left to run its course."""
        if outgoing.request.method == "INVITE" and not outgoing.request.to_tag:
            self._tasks.start(self._cancel(outgoing, hop, credentials))
        elif not outgoing.final.done():
            outgoing.end_later()

    async def _cancel(self, invite: Outgoing, hop: Hop, credentials: Credentials | None) -> None:
        await invite.heard.wait()  # a CANCEL must not overtake its INVITE (9.1)
        if not invite.final.done():
            invite.end_later()
            with tolerated("Cancelling a call", OSError):
                link = invite.link if invite.link.is_open else await self._transport.link_to(hop)
                self._start(cancel_of(invite.request), link)
        if (response := await asyncio.shield(invite.final)).is_success:
            await self._hang_up(response, hop, credentials)

    def _take_stray(self, response: Response, link: Link) -> None:
        """The answer to an INVITE that was sent before a restart, or given up."""
        with tolerated("Sending a SIP acknowledgement", OSError):
            link.send(bytes(self._with_via(Dialog.accepted_by(response).request("ACK")[1], link)))
        if (key := (response.call_id, response.to_tag)) not in self._strays and len(
            self._strays
        ) < _MOST_STRAYS:
            self._strays.add(key)
            asyncio.get_running_loop().call_later(self._timers.timeout, self._strays.discard, key)
            self._tasks.start(self._hang_up_unless_wanted(response, link.peer))

    async def _hang_up_unless_wanted(self, response: Response, hop: Hop) -> None:
        if not (self._is_wanted and await self._is_wanted(response.call_id)):
            await self._hang_up(response, hop)

    async def _hang_up(self, accepted: Response, hop: Hop, credentials: Credentials | None = None) -> None:
        response = (await self.ask(Dialog.accepted_by(accepted).request("BYE")[1], hop, credentials)).response
        if not response.is_success:
            log.warning("Ending an unwanted call failed: %s %s", response.status, response.reason)
