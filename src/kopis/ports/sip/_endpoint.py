"""The user agent as a whole."""

import ssl
from collections.abc import Awaitable, Callable
from typing import Self

from kopis._tolerance import tolerated
from kopis.ports.sip._client import Client, Outcome, Progress
from kopis.ports.sip._gate import Gate, Limits
from kopis.ports.sip._incoming import Incoming
from kopis.ports.sip._links import Hop, Link
from kopis.ports.sip._server import Server
from kopis.ports.sip._timers import Timers
from kopis.ports.sip._transport import Transport
from kopis.protocols import sip
from kopis.protocols.sip.digest import Credentials
from kopis.protocols.sip.framing import PING

_USUAL_LIMITS = Limits()


class Endpoint:
    """Listens while it is entered. `refused` counts by cause what it has turned away.

    `is_trusted` is asked about each message's source address, so it must be quick. `handle` gets each new
    request but ACK and CANCEL, in a task of its own. `is_wanted` is asked about the Call-ID of a call
    that is answered when no transaction knows of it.
    """

    def __init__(
        self,
        listen: tuple[str, int],
        *,
        handle: Callable[[Incoming], Awaitable[None]],
        is_trusted: Callable[[str], bool],
        public_host: str = "",
        tls_listen: tuple[str, int] | None = None,
        server_context: ssl.SSLContext | None = None,
        client_context: ssl.SSLContext | None = None,
        is_wanted: Callable[[str], Awaitable[bool]] | None = None,
        limits: Limits = _USUAL_LIMITS,
        t1: float = 0.5,
    ) -> None:
        if tls_listen and not server_context:
            raise ValueError("tls_listen needs a server_context")
        self._listen, self._tls_listen, self._server_context = listen, tls_listen, server_context
        self.timers, self._is_closing = Timers(t1), False
        self._gate = Gate(is_trusted, limits)
        self.refused = self._gate.refused
        self._transport = Transport(
            self._gate, self.timers, public_host, client_context, self._receive, self._lose
        )
        self._server = Server(self._transport, self._gate, self.timers, handle)
        self._client = Client(self._transport, self.timers, is_wanted)

    async def __aenter__(self) -> Self:
        self._is_closing = False
        try:
            self._transport.listen(*self._listen)
            if self._tls_listen and self._server_context:
                self._transport.listen_securely(*self._tls_listen, self._server_context)
        except OSError:
            await self._transport.close()
            raise
        return self

    async def __aexit__(self, *_: object) -> None:
        """Ends no call: dialogs outlive an endpoint."""
        self._is_closing = True
        await self._server.close()
        await self._client.close()
        await self._transport.close()

    @property
    def port(self) -> int:
        """Of UDP and TCP. The system chooses it if `listen` says 0."""
        return self._transport.ports["udp"]

    @property
    def tls_port(self) -> int | None:
        return self._transport.ports.get("tls")

    @property
    def open_transactions(self) -> int:
        return len(self._server) + len(self._client)

    async def ask(
        self,
        request: sip.Request,
        hop: Hop,
        credentials: Credentials | None = None,
        on_progress: Progress | None = None,
    ) -> Outcome:
        """Sends to `hop` and nowhere else. Silence gives a made-up 408, a broken transport a made-up 503.

        An INVITE's final response is acknowledged. Cancelling the task withdraws the call.
        """
        return await self._client.ask(request, hop, credentials, on_progress)

    async def keep_alive(self, hop: Hop) -> bool:
        """Keeps a NAT's mapping. False if the connection to the hop is gone."""
        with tolerated("A SIP keep-alive", OSError):
            link = (
                await self._transport.link_to(hop)
                if hop.transport == "udp"
                else self._transport.connection_to(hop)
            )
            if link:
                link.send(PING)
                return True
        return False

    def _receive(self, data: bytes, link: Link) -> None:
        if self._is_closing or not data.strip(b"\r\n\0 "):  # the latter is a keep-alive
            return
        if not self._gate.admits(data, link, self._client.awaits(link.peer.host)):
            return
        try:
            message = sip.read(data)
        except sip.BadMessage:
            message = None
        if message is None or (via := message.via) is None:
            self._gate.refuse(data, link, 400, "malformed")
        elif isinstance(message, sip.Request):
            self._server.receive(message, via.branch, link)
        else:
            self._client.receive(message, via.branch, link)

    def _lose(self, link: Link) -> None:
        self._client.lose(link)
