"""One sending of a request, and its responses: a client transaction (RFC 3261, 17.1; RFC 6026)."""

import asyncio
import math
import os
import ssl
from collections.abc import Callable

from kopis._tolerance import tolerated
from kopis.ports.sip._links import Datagrams, Link
from kopis.ports.sip._timers import Retransmission, Timers
from kopis.protocols.sip import Request, Response
from kopis.protocols.sip.responses import response_to


def made_up(request: Request, status: int, reason: str) -> Response:
    """For a response that never came (8.1.3.1)."""
    return Response(status, " ".join(reason.split()), response_to(request, status).headers)


def cause_of(error: OSError) -> str:
    if isinstance(error, ssl.SSLCertVerificationError):
        return f"Certificate not trusted: {error.verify_message}"
    if isinstance(error, ConnectionError) and error.errno:
        return os.strerror(error.errno)
    if isinstance(error, TimeoutError):
        return "Connection timed out"
    return error.strerror or str(error) or "Connection lost"


class Outgoing:
    """`heard` is set by any response, and by the end. `acks` are those sent, by the far end's tag."""

    def __init__(
        self,
        request: Request,
        link: Link,
        timers: Timers,
        on_progress: Callable[[Response], None] | None,
        on_end: Callable[[], None],
    ) -> None:
        self.request, self.link = request, link
        self.heard = asyncio.Event()
        self.final: asyncio.Future[Response] = asyncio.get_running_loop().create_future()
        self.acks: dict[str, Request] = {}
        self._data, self._is_invite = bytes(request), request.method == "INVITE"
        self._timers, self._on_progress, self._on_end = timers, on_progress, on_end
        self._deadline = asyncio.get_running_loop().call_later(timers.timeout, self.end)
        self._retransmission: Retransmission | None = None

    def start(self) -> None:
        if isinstance(self.link, Datagrams):
            longest = math.inf if self._is_invite else self._timers.t2
            self._retransmission = Retransmission(self._send, self._timers.t1, longest)
        self._send()

    def receive(self, response: Response) -> None:
        if self.final.done():
            return
        if response.status < 200:
            self._proceed(response)
            return
        self._settle(response)
        if self._is_invite:
            self.end_later()  # the response comes again if its ACK is lost
        else:
            self.end()

    def send_ack(self, tag: str) -> None:
        with tolerated("Sending a SIP acknowledgement", OSError):
            self.link.send(bytes(self.acks[tag]))

    def end_later(self) -> None:
        self._deadline.cancel()
        self._deadline = asyncio.get_running_loop().call_later(self._timers.timeout, self.end)

    def end(self, status: int = 408, reason: str = "Request Timeout") -> None:
        self._deadline.cancel()
        if not self.final.done():
            self._settle(made_up(self.request, status, reason))
        self._on_end()

    def _proceed(self, response: Response) -> None:
        if not self.heard.is_set() and self._is_invite:
            self._deadline.cancel()
        if self._retransmission:
            self._retransmission.cancel() if self._is_invite else self._retransmission.slow_down()
        self.heard.set()
        if self._on_progress:
            asyncio.get_running_loop().call_soon(self._on_progress, response)

    def _settle(self, response: Response) -> None:
        if self._retransmission:
            self._retransmission.cancel()
        self.heard.set()
        self.final.set_result(response)

    def _send(self) -> None:
        try:
            self.link.send(self._data)
        except OSError as error:
            self.end(503, cause_of(error))
