"""A request that has come in, and its responses: a server transaction (RFC 3261, 17.2; RFC 6026)."""

import asyncio
import secrets
from collections.abc import Callable

from kopis.ports.sip._links import Connection, Link, hop_for_requests, hop_for_responses
from kopis.ports.sip._timers import LONGEST_RINGING, Retransmission, Timers
from kopis.ports.sip._transport import Transport
from kopis.protocols.sip import Content, Request
from kopis.protocols.sip.bodies import NOTHING
from kopis.protocols.sip.responses import response_to


class Incoming:
    """Its user needs `request`, `hop`, `is_cancelled`, `respond` and `acknowledgement`, in the loop's thread.

    `hop` is where later requests of its dialog go. `status` is that of the final response, or 0.
    """

    def __init__(
        self, request: Request, link: Link, transport: Transport, timers: Timers, on_end: Callable[[], None]
    ) -> None:
        self.request, self.hop = request, hop_for_requests(request, link.peer)
        self.is_cancelled, self.status = False, 0
        self.tag = request.to_tag or secrets.token_hex(8)
        self._transport, self._timers, self._on_end = transport, timers, on_end
        self._contact = transport.contact(link, link.peer.transport)
        self._last_response = b""
        self._ack: Request | None = None
        self._settled = asyncio.Event()
        self._retransmission: Retransmission | None = None
        self._deadline = asyncio.get_running_loop().call_later(LONGEST_RINGING, self.cancel, 504)
        self._reply_over(link, request)

    @property
    def is_accepted(self) -> bool:
        return 200 <= self.status < 300

    def respond(self, status: int, content: Content = NOTHING, *, tag: str = "") -> bool:
        """False, and nothing is sent, if it was cancelled or has its final response."""
        if self.status or self._settled.is_set():
            return False
        self.tag = self.request.to_tag or tag or self.tag
        response = response_to(
            self.request, status, content, tag=self.tag if status > 100 else "", contact=self._contact
        )
        self._last_response = bytes(response)
        self._send()
        if status >= 200:
            self._complete(status)
        return True

    async def acknowledgement(self) -> Request | None:
        """The ACK of a 2xx to an INVITE. None if it does not come in time, or none is due."""
        await self._settled.wait()
        return self._ack

    def cancel(self, status: int = 487) -> None:
        if self.respond(status):
            self.is_cancelled = True

    def receive_again(self, request: Request, link: Link) -> None:
        if link.peer.host == self.hop.host:
            self._reply_over(link, request)
        if self._last_response:
            self._send()

    def receive_ack(self, ack: Request) -> None:
        if self.status and not self._settled.is_set():
            self._ack = ack if self.is_accepted else None
            self._settle()

    def end(self) -> None:
        self._deadline.cancel()
        self._settle()
        self._on_end()

    def _reply_over(self, link: Link, request: Request) -> None:
        self._link, self._reply_hop = link, hop_for_responses(request, link.peer)
        if isinstance(link, Connection):
            link.add_alias(self.hop)

    def _send(self) -> None:
        self._transport.send_response(self._last_response, self._link, self._reply_hop)

    def _complete(self, status: int) -> None:
        self.status = status
        self._deadline.cancel()
        self._deadline = asyncio.get_running_loop().call_later(self._timers.timeout, self.end)
        # A 2xx is repeated on a connection too, for a hop further on may be UDP (13.3.1.4).
        if self.request.method == "INVITE" and (self.is_accepted or self.hop.transport == "udp"):
            self._retransmission = Retransmission(self._send, self._timers.t1, self._timers.t2)
        else:
            self._settle()

    def _settle(self) -> None:
        if self._retransmission:
            self._retransmission.cancel()
        self._settled.set()
