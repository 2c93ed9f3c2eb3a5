"""A peer of a Homebrew master."""

import asyncio
import secrets
from collections import OrderedDict
from collections.abc import AsyncIterator
from contextlib import closing, suppress
from dataclasses import dataclass, field

from kopis.ports._link import InvalidPort, Link, Listeners, OnState, PortDown
from kopis.protocols.dmr import BURST_SECONDS, Decoder, ShortData
from kopis.protocols.dmr._burst import COLOUR_CODES
from kopis.protocols.dmr._homebrew import PEER_IDS, Frame, Tag, configuration, data_datagrams, parse, proof

_LOGIN_TIMEOUT = 3.0
_MISSED_PINGS = 3
_BACKLOG = 10_000
_SENDERS_AT_ONCE = 1024


class HomebrewClient(Link):
    """Sends and hears short data on one time slot. Use it with `async with`; it logs in again by itself.

    `on_state(up, detail)` is called whenever it comes up or goes down, or the cause changes.
    With `real_time` off it sends without pauses, which only a simulated master can take.
    """

    def __init__(
        self,
        host: str,
        port: int,
        peer_id: int,
        password: str,
        *,
        slot: int = 1,
        colour_code: int = 1,
        call_sign: str = "KOPIS",
        ping_every: float = 5.0,
        real_time: bool = True,
        on_state: OnState | None = None,
    ) -> None:
        for name, value, allowed in (
            ("port", port, range(1, 65536)),
            ("peer id", peer_id, PEER_IDS),
            ("slot", slot, range(1, 3)),
            ("colour code", colour_code, COLOUR_CODES),
        ):
            if value not in allowed:
                raise InvalidPort(f"The DMR {name} {value} is outside {allowed[0]} to {allowed[-1]}.")
        super().__init__(f"The DMR master at {host}:{port}", on_state)
        self._master = host, port
        self._peer = peer_id.to_bytes(4)
        self._password = password
        self._slot = slot
        self._colour_code = colour_code
        self._call_sign = call_sign
        self._ping_every = ping_every
        self._burst_seconds = BURST_SECONDS if real_time else 0.0
        self._sending = asyncio.Lock()
        self._listeners = Listeners[ShortData](_BACKLOG)
        self._senders: OrderedDict[int, _Sender] = OrderedDict()

    async def __aexit__(self, *_: object) -> None:
        self._listeners.dismiss()
        await super().__aexit__()

    async def send(self, message: ShortData) -> None:
        """Return when the last burst has had its time. Nothing confirms delivery. Raises `PortDown`."""
        loop = asyncio.get_running_loop()
        datagrams = data_datagrams(message, self._peer, self._slot, self._colour_code, secrets.token_bytes(4))
        async with self._sending:
            dropped, began = self._require_up(), loop.time()
            for count, datagram in enumerate(datagrams, 1):
                self._socket.sendto(datagram)
                await self._stay_up(dropped, began + count * self._burst_seconds)

    def listen(self) -> AsyncIterator[ShortData]:
        """Every message on our slot, whomever it is for, from this call until the client is closed."""
        return self._listeners.add()

    async def _session(self) -> None:
        loop = asyncio.get_running_loop()
        self._socket, inbox = await loop.create_datagram_endpoint(_Inbox, remote_addr=self._master)
        with closing(self._socket):
            salt = await self._ask(inbox, Tag.LOGIN, b"", "peer id")
            await self._ask(inbox, Tag.KEY, proof(salt, self._password), "password")
            about_us = configuration(self._call_sign, self._colour_code, self._slot)
            await self._ask(inbox, Tag.CONFIGURATION, about_us, "configuration")
            self._report_up()
            try:
                await self._serve(inbox)
            finally:
                self._say(Tag.PEER_CLOSES)

    def _say(self, tag: Tag, body: bytes = b"") -> None:
        self._socket.sendto(tag.prefix + self._peer + body)

    async def _ask(self, inbox: "_Inbox", tag: Tag, body: bytes, subject: str) -> bytes:
        self._say(tag, body)
        async with asyncio.timeout(_LOGIN_TIMEOUT):
            while True:
                match await inbox.next():
                    case Tag.ACK, answer:
                        return answer
                    case Tag.NAK, _:
                        raise PortDown(f"it refused our {subject}")

    async def _serve(self, inbox: "_Inbox") -> None:
        unanswered = 0
        while unanswered < _MISSED_PINGS:
            self._say(Tag.PING)
            unanswered += 1
            with suppress(TimeoutError):
                async with asyncio.timeout(self._ping_every):
                    while True:
                        await self._handle_until_pong(inbox)
                        unanswered = 0
        raise PortDown("it has stopped answering")

    async def _handle_until_pong(self, inbox: "_Inbox") -> None:
        while True:
            match await inbox.next():
                case Tag.PONG, _:
                    return
                case Tag.DATA, body:
                    self._receive(Frame.unpack(body))
                case Tag.NAK, _:
                    raise PortDown("it no longer knows us")
                case Tag.MASTER_CLOSES, _:
                    raise PortDown("it has shut down")

    def _receive(self, frame: Frame) -> None:
        if frame.slot != self._slot:
            return
        sender = self._senders[frame.source] = self._senders.pop(frame.source, _Sender())
        if len(self._senders) > _SENDERS_AT_ONCE:
            self._senders.popitem(last=False)
        if frame != sender.last_frame and (message := sender.decoder.feed(frame.burst)):
            self._listeners.tell(message)
        sender.last_frame = frame


@dataclass(slots=True)
class _Sender:
    """A network may interleave the bursts of several radios, and deliver a datagram twice."""

    decoder: Decoder = field(default_factory=Decoder)
    last_frame: Frame | None = None


class _Inbox(asyncio.DatagramProtocol):
    def __init__(self) -> None:
        self._arrived: asyncio.Queue[bytes | Exception] = asyncio.Queue(_BACKLOG)

    def datagram_received(self, data: bytes, addr: object) -> None:
        with suppress(asyncio.QueueFull):
            self._arrived.put_nowait(data)

    def error_received(self, exc: Exception) -> None:
        with suppress(asyncio.QueueFull):
            self._arrived.put_nowait(exc)

    async def next(self) -> tuple[Tag | None, bytes]:
        arrived = await self._arrived.get()
        if isinstance(arrived, Exception):
            raise arrived
        return parse(arrived)
