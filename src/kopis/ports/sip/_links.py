"""The way to one peer: a datagram socket with an address, or a connection."""

import asyncio
import socket
from collections.abc import Callable
from dataclasses import dataclass, replace
from time import monotonic
from typing import Literal, cast

from kopis._tolerance import tolerated
from kopis.protocols.sip import Address, BadMessage, Request, Uri
from kopis.protocols.sip.framing import PING, PONG, Framer

Carrier = Literal["udp", "tcp", "tls"]

_MOST_UNSENT = 1 << 20  # bytes
_MOST_ALIASES = 16
_LINGER = 2  # seconds


@dataclass(frozen=True, slots=True)
class Hop:
    """The next machine on a message's way."""

    transport: Carrier
    host: str
    port: int


def plain_host(host: str) -> str:
    """A socket for both families shows an IPv4 address mapped into IPv6."""
    return host.removeprefix("::ffff:") if "." in host else host


@dataclass(frozen=True, slots=True)
class Datagrams:
    sock: socket.socket
    peer: Hop

    @property
    def is_open(self) -> bool:
        return self.sock.fileno() >= 0

    @property
    def address(self) -> tuple[str, int]:
        is_mapped = self.sock.family == socket.AF_INET6 and ":" not in self.peer.host
        return "::ffff:" * is_mapped + self.peer.host, self.peer.port

    @property
    def local_host(self) -> str:
        """Connecting a datagram socket sends nothing, but asks the routing table."""
        host = self.sock.getsockname()[0]
        if host in ("0.0.0.0", "::"):
            with socket.socket(self.sock.family, socket.SOCK_DGRAM) as probe:
                probe.connect(self.address)
                host = probe.getsockname()[0]
        return plain_host(host)

    def send(self, data: bytes) -> None:
        with tolerated("Sending a SIP datagram", BlockingIOError):  # like a loss on the way
            self.sock.sendto(data, self.address)


class Connection(asyncio.Protocol):
    """`aliases` are the hops that the peer's requests have named as its own (RFC 5923)."""

    def __init__(
        self,
        peer: Hop,
        *,
        patience: float,
        on_message: Callable[[bytes, "Connection"], None],
        on_fault: Callable[[bytes, "Connection", Exception], None],
        on_lost: Callable[["Connection"], None],
    ) -> None:
        self.peer, self.aliases = peer, {peer}
        self.is_open, self.local_host, self.heard_at = False, "", monotonic()
        self._patience, self._on_message, self._on_fault, self._on_lost = (
            patience,
            on_message,
            on_fault,
            on_lost,
        )
        self._framer = Framer()
        self._deadline: asyncio.TimerHandle | None = None

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        self.is_open, self.local_host = True, plain_host(transport.get_extra_info("sockname")[0])
        transport.get_extra_info("socket").setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, True)

    def connection_lost(self, exc: Exception | None) -> None:
        self.is_open = False
        self._clear_deadline()
        self._on_lost(self)

    def data_received(self, data: bytes) -> None:
        if not self.is_open:
            return
        self.heard_at = monotonic()
        try:
            for message in self._framer.feed(data):
                self._clear_deadline()
                if message == PING:
                    self.send(PONG)
                else:
                    self._on_message(message, self)
        except BadMessage as fault:
            self._give_up(fault)
        if self._framer.pending and not self._deadline:
            self._deadline = asyncio.get_running_loop().call_later(
                self._patience, self._give_up, TimeoutError()
            )

    def send(self, data: bytes) -> None:
        if self.is_open and self._transport.get_write_buffer_size() > _MOST_UNSENT:
            self.abort()  # the peer does not read
        if self.is_open and not self._transport.is_closing():
            self._transport.write(data)

    def add_alias(self, hop: Hop) -> None:
        if len(self.aliases) < _MOST_ALIASES:
            self.aliases.add(hop)

    def abort(self) -> None:
        self.is_open = False
        self._transport.abort()

    def _give_up(self, fault: Exception) -> None:
        """Closing on unread bytes would reset the connection before the peer has read why."""
        self._on_fault(bytes(self._framer.pending), self, fault)
        self.is_open = False
        self._clear_deadline()
        self._deadline = asyncio.get_running_loop().call_later(_LINGER, self.abort)
        with tolerated("Closing a SIP connection", OSError):
            self._transport.write_eof() if self._transport.can_write_eof() else self._transport.close()

    def _clear_deadline(self) -> None:
        if self._deadline:
            self._deadline.cancel()
        self._deadline = None


Link = Datagrams | Connection


def hop_for_responses(request: Request, source: Hop) -> Hop:
    """On UDP, or once the connection is gone (RFC 3261, 18.2.2; RFC 3581)."""
    via = request.via
    if via is None or (source.transport == "udp" and "rport" in via.parameters):
        return source
    return replace(source, port=via.port or _usual_port(source))


def hop_for_requests(request: Request, source: Hop) -> Hop:
    """A header may choose the port, but never the host."""
    uri = Uri.read(next((Address.read(route).uri for route in request.all("Record-Route")), request.contact))
    if uri.host == source.host:
        return replace(source, port=uri.port or _usual_port(source))
    return source if source.transport == "udp" else hop_for_responses(request, source)


def _usual_port(hop: Hop) -> int:
    return 5061 if hop.transport == "tls" else 5060
