"""A service visit: requests, their replies, and the checks that a bad cable calls for."""

import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from kopis.field.service.files import ServiceError
from kopis.ports.serial import SerialLine
from kopis.protocols.jsvv.service import (
    LONGEST_REPLY,
    Addresses,
    Ask,
    AskEvents,
    BadValue,
    Checksum,
    Configuration,
    Details,
    Diagnostics,
    Event,
    Events,
    Greeting,
    HeardPage,
    Layer1Settings,
    LineReader,
    Log,
    LogRecord,
    Outcome,
    Pages,
    Refusal,
    Reply,
    Request,
    Setting,
    Visit,
    checksum,
    decode_reply,
    encode_request,
)

Expected = TypeVar("Expected", bound=Reply)
Readable = TypeVar("Readable", Addresses, Configuration, Layer1Settings)

PING_PERIOD = 4.0  # annex N: from 3 to 5 s
_ATTEMPTS = 3
_ERASE_TIME = 30.0  # 4.3.32
_LONG_REPLIES = (b"READ_LOG", b"KOPIS_READ_")  # the whole service log takes a minute on the wire
_ASKS = {Addresses: Ask.ADDRESSES, Configuration: Ask.CONFIGURATION, Layer1Settings: Ask.LAYER1}


class ServiceSession:
    """Works with any maker's controller. Call `begin` first. `patience` is in seconds."""

    greeting: Greeting

    def __init__(self, line: SerialLine, operator: str, patience: float = 3.0) -> None:
        self._line = line
        self._visit = Visit(operator, int(time.time()))
        self._patience = patience
        self._reader = LineReader(LONGEST_REPLY)
        self._lines: deque[bytes | None] = deque()
        self._is_kopis: bool | None = None

    async def begin(self) -> Greeting:
        self.greeting = await self._ask(self._visit, Greeting)
        return self.greeting

    async def ping(self) -> None:
        await self._ask(Ask.PING, Outcome)

    async def has_additions(self) -> bool:
        """Whether it knows the requests that begin with KOPIS_. Another maker's may just keep silent."""
        if self._is_kopis is None:
            self._is_kopis = False
            for _ in range(2):  # in case the line garbled the first
                self._send(Ask.DETAILS)
                reply = await self._reply(lambda reply: isinstance(reply, Details), self._patience / 6)
                if not isinstance(reply, Details):
                    self._send(Ask.PING)  # replies keep their order, so even a slow one comes before this
                    reply = await self._reply(lambda reply: isinstance(reply, Details | Outcome))
                if isinstance(reply, Details):
                    self._is_kopis = True
                    break
        return self._is_kopis

    async def read(self, kind: type[Readable]) -> Readable:
        """A reply has no CRC, and this one may be written back, so it must come twice alike."""
        if kind is Layer1Settings:
            await self._require_additions()
        last = await self._ask(_ASKS[kind], kind)
        for _ in range(_ATTEMPTS):
            earlier, last = last, await self._ask(_ASKS[kind], kind)
            if earlier == last:
                return last
        raise ServiceError(f"The replies to {_ASKS[kind].value} keep differing; check the cable.")

    async def set(self, setting: Setting) -> None:
        """Returns once the controller has answered with the CRC of the very line that was sent."""
        line = encode_request(setting)
        if line.startswith(b"KOPIS_"):
            await self._require_additions()
        if not self.greeting.memory_ok:
            raise ServiceError("The controller's memory is faulty, so it can't keep a setting.")
        for _ in range(_ATTEMPTS):
            if (answered := (await self._ask(setting, Checksum)).value) == checksum(line):
                return
        raise ServiceError(
            f"{_name(setting)} was answered with CRC {answered:04X}, not {checksum(line):04X}. "
            "The controller may now hold wrong values: check the cable and set them again."
        )

    async def change(self, setting: Readable) -> None:
        """Sets it and reads it back: a right CRC proves only that the line arrived."""
        await self.set(setting)
        deadline = time.monotonic() + self._patience  # a change may take 3 s (4.3.32)
        while await self.read(type(setting)) != setting:
            if time.monotonic() > deadline:
                raise ServiceError(f"The controller confirmed {_name(setting)}, but has not stored it.")
            await self._reply(lambda _: False, self._patience / 10)

    async def diagnostics(self) -> Diagnostics:
        return await self._ask(Ask.DIAGNOSTICS, Diagnostics)

    async def details(self) -> Details:
        await self._require_additions()
        return await self._ask(Ask.DETAILS, Details)

    async def records(self) -> tuple[LogRecord, ...]:
        return (await self._ask(Ask.LOG, Log)).records

    async def pages(self) -> tuple[HeardPage, ...]:
        await self._require_additions()
        return (await self._ask(Ask.PAGES, Pages)).pages

    async def events(self, count: int) -> tuple[Event, ...]:
        await self._require_additions()
        return (await self._ask(AskEvents(count), Events)).events

    async def erase(self, what: Ask) -> None:
        """`Ask.LOG_RESET` or `Ask.FACTORY_RESET`. It is sent once."""
        self._send(what)
        reply = await self._reply(lambda reply: isinstance(reply, Outcome) and reply.of is what, _ERASE_TIME)
        if reply != Outcome(what):
            raise ServiceError(f"{what.value} {'failed in the controller' if reply else 'got no answer'}.")

    async def _require_additions(self) -> None:
        if not await self.has_additions():
            raise ServiceError("Only a Kopis controller can do that: annex N has no request for it.")

    async def _ask(self, request: Request, expected: type[Expected]) -> Expected:
        for _ in range(_ATTEMPTS):
            self._send(request)
            if isinstance(reply := await self._reply(lambda reply: isinstance(reply, expected)), expected):
                return reply
        if isinstance(reply, Refusal):
            raise ServiceError(f"The controller refused {_name(request)}: {reply.reason}")
        raise ServiceError(
            f"{_name(request)} got no valid answer on {self._line.port}; "
            "check the cable, the speed, and that this is the service port."
        )

    def _send(self, request: Request) -> None:
        self._lines.clear()
        if not self._line.write(encode_request(request)):
            raise ServiceError(f"{self._line.port} was unplugged.")

    async def _reply(self, is_awaited: Callable[[Reply], bool], within: float | None = None) -> Reply | None:
        """The awaited reply, or a refusal. Noise, echoes and late replies are passed over."""
        deadline, received = time.monotonic() + (within or self._patience), 0
        while True:
            while self._lines:
                with suppress(BadValue):
                    reply = decode_reply(self._lines.popleft() or b"")
                    if is_awaited(reply) or isinstance(reply, Refusal):
                        return reply
            if (left := deadline - time.monotonic()) <= 0 or received > LONGEST_REPLY:
                return None
            data = await self._line.read(left)
            self._lines.extend(self._reader.feed(data))
            received += len(data)
            if data and self._reader.unfinished.startswith(_LONG_REPLIES):
                deadline = max(deadline, time.monotonic() + self._patience)


def _name(request: Request) -> str:
    """The first word of its line; the rest may be keys."""
    return encode_request(request).split()[0].decode()
