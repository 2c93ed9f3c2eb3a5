"""Matches each request to its transaction, and hands the new ones to their handler (RFC 3261, 8.2)."""

from collections.abc import Awaitable, Callable
from functools import partial
from typing import NamedTuple

from kopis.ports.sip._gate import Gate
from kopis.ports.sip._incoming import Incoming
from kopis.ports.sip._links import Link, hop_for_responses
from kopis.ports.sip._timers import Tasks, Timers
from kopis.ports.sip._transport import Transport
from kopis.protocols.sip import Content, Request
from kopis.protocols.sip.responses import marked_with_source, response_to, unsupported_in

_RETRY_AFTER = (("Retry-After", "1"),)  # short, for a proxy sends no call at all meanwhile (21.5.4)


class _Identity(NamedTuple):
    """The same for an INVITE, its ACK and its CANCEL, by whichever way they come."""

    call_id: str
    from_tag: str
    sequence: int


class _Key(NamedTuple):
    identity: _Identity
    method: str
    branch: str


class Server:
    def __init__(
        self, transport: Transport, gate: Gate, timers: Timers, handle: Callable[[Incoming], Awaitable[None]]
    ) -> None:
        self._transport, self._gate, self._timers, self._handle = transport, gate, timers, handle
        self._transactions: dict[_Key, Incoming] = {}
        self._invites: dict[_Identity, Incoming] = {}
        self._handlers = Tasks()

    def __len__(self) -> int:
        return len(self._transactions)

    async def close(self) -> None:
        await self._handlers.cancel()
        for incoming in list(self._transactions.values()):
            incoming.end()

    def receive(self, request: Request, branch: str, link: Link) -> None:
        request = marked_with_source(request, link.peer.host, link.peer.port)
        key = _Key(_Identity(request.call_id, request.from_tag, request.sequence), request.method, branch)
        if request.method == "ACK":
            if invite := self._invite_of(key):
                invite.receive_ack(request)
        elif request.method == "CANCEL":
            self._cancel(request, key, link)
        elif known := self._transactions.get(key):
            known.receive_again(request, link)
        elif self._has_room_for(request):
            self._begin(request, key, link)
        else:
            self._gate.refuse(bytes(request), link, 503, "overloaded", _RETRY_AFTER)

    def _invite_of(self, key: _Key) -> Incoming | None:
        """The ACK of a 2xx has a branch of its own."""
        same_branch = self._transactions.get(key._replace(method="INVITE"))
        return same_branch or (self._invites.get(key.identity) if key.method == "ACK" else None)

    def _cancel(self, request: Request, key: _Key, link: Link) -> None:
        if invite := self._invite_of(key):
            response = response_to(request, 200, tag=invite.tag)
            self._transport.send_response(bytes(response), link, hop_for_responses(request, link.peer))
            invite.cancel()
        else:
            self._gate.refuse(bytes(request), link, 481, "nothing to cancel")

    def _has_room_for(self, request: Request) -> bool:
        share, limits = 1 if request.method in ("INVITE", "BYE") else 0.5, self._gate.limits
        return len(self) < share * limits.transactions and len(self._handlers) < share * limits.handlers

    def _begin(self, request: Request, key: _Key, link: Link) -> None:
        incoming = Incoming(request, link, self._transport, self._timers, partial(self._forget, key))
        self._transactions[key] = incoming
        if unsupported := unsupported_in(request):
            self._gate.refused["unsupported extension"] += 1
            incoming.respond(420, Content((("Unsupported", ", ".join(unsupported)),)))
            return
        if request.method == "INVITE":
            if (twin := self._invites.get(key.identity)) and twin.status < 300:
                incoming.respond(482)  # one call that came by two ways (8.2.2.2)
                return
            self._invites[key.identity] = incoming
            incoming.respond(100)
        self._handlers.start(self._serve(incoming))

    async def _serve(self, incoming: Incoming) -> None:
        try:
            await self._handle(incoming)
        except Exception:
            incoming.respond(500)
            raise

    def _forget(self, key: _Key) -> None:
        if self._transactions.pop(key) is self._invites.get(key.identity):
            del self._invites[key.identity]
