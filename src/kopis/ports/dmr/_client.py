"""A peer of a Homebrew master."""

import asyncio
import math
import secrets
import zlib
from collections import OrderedDict
from collections.abc import AsyncIterator
from contextlib import closing, suppress
from dataclasses import dataclass, field

from kopis._tolerance import tolerated
from kopis.ports import permit
from kopis.ports._link import InvalidPort, Link, Listeners, OnState, PortDown
from kopis.protocols.dmr import BURST_SECONDS, GAP_SECONDS, Decoder, ShortData
from kopis.protocols.dmr._burst import COLOUR_CODES
from kopis.protocols.dmr._homebrew import PEER_IDS, Frame, Tag, configuration, data_datagrams, parse, proof

_LOGIN_TIMEOUT = 3.0
_MISSED_PINGS = 3
_BACKLOG = 10_000
_SENDERS_AT_ONCE = 1024
_PATIENCE = 1.5  # longer than any message of a controller
_PATIENCE_GIVING_WAY = 5.0
_LONGEST_HOLD_UP = 1.5  # a repeater gives a message up after this long
_CROWD_SPREAD = 1.0
_QUIET_GIVING_WAY = 0.36  # by then it has heard one who began after the plain gap


class HomebrewClient(Link):
    """Sends and hears short data on one time slot. Use it with `async with`; it logs in again by itself.

    `on_state(up, detail)` is called whenever it comes up or goes down, or the cause changes.
    With `gives_way`, as a controller has it, it lets a centre that also waits for the slot go first.
    With `real_time` off it sends without pauses or waiting, which only a simulated master can take.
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
        gives_way: bool = False,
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
        self._gives_way = gives_way
        self._heard_at = self._sent_until = self._crowded_at = -math.inf
        self._stream_heard = b""
        self._sending = asyncio.Lock()
        self._listeners = Listeners[ShortData](_BACKLOG)
        self._senders: OrderedDict[int, _Sender] = OrderedDict()

    async def __aexit__(self, *_: object) -> None:
        self._listeners.dismiss()
        await super().__aexit__()

    async def send(self, message: ShortData) -> None:
        """Wait for a quiet slot, send, and return when the last burst has had its time.

        The first burst leaves at the first moment that is `GAP_SECONDS` (0.12 s) after both the end of
        our own last message and the last burst heard from anyone else, readable or not. 1.5 s after the
        call it leaves whatever is heard. If another's burst is heard between our first and our last, they
        have collided, and within those 1.5 s the message is sent again by the same rule.

        A client that `gives_way` never sends again, and drops a message that it could not begin in 5 s.
        It needs 0.36 s of silence, unless the call came within the gap after the last burst heard, as a
        reply does. Within 5 s of hearing two messages overlap, it needs 0.36 s and up to 1 s more, by its
        peer id. So a crowd can't hold the slot.

        Nothing confirms delivery. Raises `PortDown`, also if the process stalls for 1.5 s meanwhile.
        """
        clock = asyncio.get_running_loop().time
        async with self._sending:
            dropped, asked_at = self._require_up(), clock()
            latest = asked_at + (_PATIENCE_GIVING_WAY if self._gives_way else _PATIENCE)
            if not self._burst_seconds:
                await self._transmit(message, dropped)
                return
            while True:
                if not await self._wait_for_quiet(dropped, asked_at, latest) and self._gives_way:
                    return
                has_collided = await self._transmit(message, dropped)
                if not has_collided or self._gives_way or clock() + GAP_SECONDS >= latest:
                    return

    def listen(self) -> AsyncIterator[ShortData]:
        """Every message on our slot, whomever it is for, from this call until the client is closed."""
        return self._listeners.add()

    async def _transmit(self, message: ShortData, dropped: asyncio.Event) -> bool:
        """Whether someone else was heard meanwhile. After the last burst, that may be an answer."""
        datagrams = data_datagrams(message, self._peer, self._slot, self._colour_code, secrets.token_bytes(4))
        began, heard_before = asyncio.get_running_loop().time(), self._heard_at
        has_collided = False
        for count, datagram in enumerate(datagrams, 1):
            has_collided = self._heard_at != heard_before
            permit.require(self.name)
            self._socket.sendto(datagram)
            self._sent_until = began + count * self._burst_seconds
            await self._wait(dropped, self._sent_until)
        return has_collided

    async def _wait_for_quiet(self, dropped: asyncio.Event, asked_at: float, latest: float) -> bool:
        """False if the slot was still busy at `latest`."""
        waited_until = asked_at
        while True:
            quiet_at = self._heard_at + self._silence_needed(asked_at)
            free_at = max(self._sent_until + GAP_SECONDS, min(quiet_at, latest))
            if free_at <= waited_until:
                return quiet_at <= latest
            await self._wait(dropped, waited_until := free_at)

    def _silence_needed(self, asked_at: float) -> float:
        if not self._gives_way:
            return GAP_SECONDS
        if self._crowded_at > asked_at - _PATIENCE_GIVING_WAY:
            return _QUIET_GIVING_WAY + _CROWD_SPREAD * zlib.crc32(self._peer) / 2**32
        is_a_reply = self._heard_at <= asked_at < self._heard_at + GAP_SECONDS
        return GAP_SECONDS if is_a_reply else _QUIET_GIVING_WAY

    async def _wait(self, dropped: asyncio.Event, until: float) -> None:
        """A process that was frozen must not go on: another may have the slot by now."""
        await self._stay_up(dropped, until)
        if self._burst_seconds and asyncio.get_running_loop().time() > until + _LONGEST_HOLD_UP:
            raise PortDown(f"{self.name} got only part of a message, or none: this program was held up.")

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
        now = asyncio.get_running_loop().time()
        if frame.sequence and frame.stream != self._stream_heard and now < self._heard_at + GAP_SECONDS:
            self._crowded_at = now
        self._heard_at, self._stream_heard = now, frame.stream
        if not self._listeners:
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
        with tolerated("queueing a DMR packet", asyncio.QueueFull):
            self._arrived.put_nowait(data)

    def error_received(self, exc: Exception) -> None:
        with tolerated("queueing a DMR error", asyncio.QueueFull):
            self._arrived.put_nowait(exc)

    async def next(self) -> tuple[Tag | None, bytes]:
        arrived = await self._arrived.get()
        if isinstance(arrived, Exception):
            raise arrived
        return parse(arrived)
