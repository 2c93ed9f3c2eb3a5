"""The sockets: listening, connecting, and finding the link to a hop (RFC 3261, 18)."""

import asyncio
import ipaddress
import socket
import ssl
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace

from kopis._tolerance import note_failure, tolerated
from kopis.ports.sip._gate import Gate
from kopis.ports.sip._links import Carrier, Connection, Datagrams, Hop, Link, plain_host
from kopis.ports.sip._timers import Tasks, Timers
from kopis.protocols.sip.fields import host_and_port
from kopis.protocols.sip.messages import LONGEST, TooLong

_BATCH = 64  # datagrams or connections taken before other work gets its turn
_RECEIVE_BUFFER = 4 << 20  # bytes; the system may grant fewer
_BACKLOG = 1024
_CONNECT_SECONDS, _HANDSHAKE_SECONDS = 5, 10


class Transport:
    def __init__(
        self,
        gate: Gate,
        timers: Timers,
        public_host: str,
        client_context: ssl.SSLContext | None,
        on_message: Callable[[bytes, Link], None],
        on_lost: Callable[[Link], None],
    ) -> None:
        self.ports: dict[Carrier, int] = {}
        self._gate, self._timers, self._public_host = gate, timers, public_host
        self._client_context, self._on_message, self._on_lost = client_context, on_message, on_lost
        self._connections: set[Connection] = set()
        self._sockets, self._handshakes, self._late_sendings = ExitStack(), Tasks(), Tasks()

    def listen(self, host: str, port: int) -> None:
        """TCP goes first. Its SO_REUSEADDR lets a node restart, but never lets two share the port."""
        for spare_tries in reversed(range(1 if port else 10)):
            listener = self._bind(host, port)
            self._udp = self._sockets.enter_context(socket.socket(listener.family, socket.SOCK_DGRAM))
            try:
                self._udp.bind(listener.getsockname())
                break
            except OSError:
                listener.close()
                if not spare_tries:
                    raise
        self._udp.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _RECEIVE_BUFFER)
        self.ports["udp"] = self.ports["tcp"] = listener.getsockname()[1]
        self._watch(self._udp, self._read_datagrams)
        self._watch(listener, lambda: self._accept(listener, None))

    def listen_securely(self, host: str, port: int, context: ssl.SSLContext) -> None:
        listener = self._bind(host, port)
        self.ports["tls"] = listener.getsockname()[1]
        self._watch(listener, lambda: self._accept(listener, context))

    async def close(self) -> None:
        self._sockets.close()
        await self._handshakes.cancel()
        await self._late_sendings.cancel()
        for connection in list(self._connections):
            connection.abort()
        await asyncio.sleep(0)  # their sockets close in the loop's next round

    def local_address(self, link: Link) -> str:
        """For Via and Contact."""
        port = self.ports.get(link.peer.transport, self.ports["tcp"])
        return host_and_port(self._public_host or link.local_host, port)

    def contact(self, link: Link, carrier: Carrier, user: str = "kopis") -> str:
        return f"sip:{user}@{self.local_address(link)}" + (
            "" if carrier == "udp" else f";transport={carrier}"
        )

    async def link_to(self, hop: Hop, *, any_port: bool = False) -> Link:
        """With `any_port`, a hop that takes no connection is reached over any that its host has opened."""
        if hop.transport == "udp":
            return Datagrams(self._udp, replace(hop, host=(await self._resolve(hop))[0]))
        if connection := self.connection_to(hop):
            return connection
        failure = OSError(f"{hop.host} has no address")
        for host in await self._resolve(hop):
            try:
                return self.connection_to(replace(hop, host=host)) or await self._connect(hop, host)
            except OSError as error:
                failure = error
        for each in self._connections if any_port else ():
            if each.is_open and (each.peer.transport, each.peer.host) == (hop.transport, hop.host):
                return each
        raise failure

    def connection_to(self, hop: Hop) -> Connection | None:
        """Of several, the one that was last heard from: the peer may have forgotten the others."""
        live = (each for each in self._connections if each.is_open and hop in each.aliases)
        return max(live, key=lambda each: each.heard_at, default=None)

    def send_response(self, data: bytes, link: Link, hop: Hop) -> None:
        """Over the request's connection while that lasts, else to `hop`."""
        with tolerated("Sending a SIP response", OSError):
            if isinstance(link, Datagrams):
                Datagrams(self._udp, hop).send(data)
            elif link.is_open:
                link.send(data)
            elif len(self._late_sendings) < _BATCH:
                self._late_sendings.start(self._send_anew(data, hop))

    async def _send_anew(self, data: bytes, hop: Hop) -> None:
        with tolerated("Sending a SIP response", OSError):
            (await self.link_to(hop, any_port=True)).send(data)

    def _bind(self, host: str, port: int) -> socket.socket:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server(
            (host, port), family=family, backlog=_BACKLOG, dualstack_ipv6=host == "::"
        )
        return self._sockets.enter_context(listener)

    def _watch(self, sock: socket.socket, on_ready: Callable[[], None]) -> None:
        sock.setblocking(False)
        loop = asyncio.get_running_loop()
        loop.add_reader(sock, on_ready)
        self._sockets.callback(loop.remove_reader, sock)

    def _read_datagrams(self) -> None:
        """asyncio would read one a round, and a flood would then overflow the socket's buffer."""
        for _ in range(_BATCH):
            try:
                data, (host, port, *_) = self._udp.recvfrom(LONGEST)
            except BlockingIOError:
                return
            self._on_message(data, Datagrams(self._udp, Hop("udp", plain_host(host), port)))

    def _accept(self, listener: socket.socket, context: ssl.SSLContext | None) -> None:
        """asyncio's server would shake hands with a stranger before it told of them."""
        for _ in range(_BATCH):
            try:
                sock, (host, port, *_) = listener.accept()
            except BlockingIOError:
                return
            except OSError as error:  # as a rule, no file is left
                note_failure("Accepting a SIP connection", error)
                self._drop_idlest()
                return
            peer = Hop("tls" if context else "tcp", plain_host(host), port)
            if not self._gate.is_trusted(peer.host):
                self._gate.refused["stranger"] += 1
                sock.close()
            elif self._make_room():
                self._handshakes.start(self._adopt(sock, peer, context))
            else:
                sock.close()

    def _make_room(self) -> bool:
        """A new connection may bring a call, so the one that has been silent longest gives way."""
        if len(self._connections) + len(self._handshakes) < self._gate.limits.connections:
            return True
        self._gate.refused["too many connections"] += 1
        return self._drop_idlest()

    def _drop_idlest(self) -> bool:
        if idlest := min(self._connections, key=lambda each: each.heard_at, default=None):
            self._connections.discard(idlest)
            idlest.abort()
        return idlest is not None

    async def _adopt(self, sock: socket.socket, peer: Hop, context: ssl.SSLContext | None) -> None:
        connection = self._new_connection(peer)
        try:
            await asyncio.get_running_loop().connect_accepted_socket(
                lambda: connection,
                sock,
                ssl=context,
                ssl_handshake_timeout=_HANDSHAKE_SECONDS if context else None,
            )
        except OSError as error:
            self._gate.refused["failed handshake"] += 1
            note_failure("A SIP peer's handshake", error)
        self._keep(connection)

    async def _connect(self, hop: Hop, host: str) -> Connection:
        connection = self._new_connection(replace(hop, host=host))
        connection.add_alias(hop)
        context = (self._client_context or ssl.create_default_context()) if hop.transport == "tls" else None
        own_host = self._udp.getsockname()[0]
        self._make_room()
        async with asyncio.timeout(_CONNECT_SECONDS):
            await asyncio.get_running_loop().create_connection(
                lambda: connection,
                host,
                hop.port,
                ssl=context,
                server_hostname=hop.host if context else None,
                local_addr=None if own_host == "::" else (own_host, 0),  # the address that a trunk knows
            )
        self._keep(connection)
        return connection

    async def _resolve(self, hop: Hop) -> list[str]:
        try:
            return [str(ipaddress.ip_address(hop.host))]
        except ValueError:
            family = socket.AF_UNSPEC if self._udp.getsockname()[0] == "::" else self._udp.family
        try:
            found = await asyncio.get_running_loop().getaddrinfo(
                hop.host, hop.port, family=family, type=socket.SOCK_STREAM
            )
        except UnicodeError:
            raise OSError(f"{hop.host} is no host's name") from None
        return [str(address[0]) for *_, address in found]

    def _new_connection(self, peer: Hop) -> Connection:
        return Connection(
            peer,
            patience=self._timers.timeout,
            on_message=self._on_message,
            on_fault=self._refuse,
            on_lost=self._lose,
        )

    def _keep(self, connection: Connection) -> None:
        if connection.is_open:
            self._connections.add(connection)

    def _lose(self, connection: Connection) -> None:
        self._connections.discard(connection)
        self._on_lost(connection)

    def _refuse(self, data: bytes, connection: Connection, fault: Exception) -> None:
        match fault:
            case TooLong():
                self._gate.refuse(data, connection, 513, "too long")
            case TimeoutError():
                self._gate.refuse(data, connection, 408, "too slow")
            case _:
                self._gate.refuse(data, connection, 400, "malformed")
