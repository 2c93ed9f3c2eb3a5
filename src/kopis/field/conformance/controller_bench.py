"""The tester as a service tool and, on a second line, as the controller's device.

Annex N is spelt out here and in the checks, so that a mistake in our codec can't excuse one in a controller.
"""

import re
import time
from binascii import crc_hqx
from collections.abc import Awaitable, Callable
from dataclasses import dataclass, field

from kopis.field.conformance.checks import Bench, Line, NotTestable
from kopis.field.devices import ElectronicSiren, SensorStation
from kopis.protocols.jsvv import (
    Damage,
    Frame,
    ReplyParser,
    Request,
    RequestParser,
    SensorQuery,
)
from kopis.protocols.jsvv.words import describe, printable

CHANGE_LIMIT = 3.0  # 4.3.32
ERASE_LIMIT = 30.0
SETTINGS = ("kind", "poll", "blocking", "reports", "attempts", "pause", "protocol", "mode", "channel")

_PATIENCE = 5.0
_PING_PERIOD = 4.0
_SLICE = 0.02  # how often the device's line is looked at
_LONGEST_ANSWER = 100_000  # a full log has under 20,000 bytes
_LONGEST_SHOWN = 600


@dataclass(kw_only=True)
class ControllerBench(Bench):
    service: Line
    device_line: Line | None = None
    operator: str = "KOPIS-TEST"
    address: str | None = None  # what INIT answered; None until it has
    siren: ElectronicSiren = field(default_factory=ElectronicSiren)
    requests: list[tuple[float, Frame[Request] | Damage]] = field(default_factory=list)  # with their times
    _station: SensorStation = field(default_factory=SensorStation)
    _parser: RequestParser = field(default_factory=RequestParser)
    _received: bytes = b""
    _last_sent: float = 0.0

    def __post_init__(self) -> None:
        self._clock_offset = time.time() - self.clock()

    def now(self) -> float:
        """Seconds since 1970."""
        return self.clock() + self._clock_offset

    def send(self, text: str, shown: str | None = None) -> None:
        self._last_sent = self.clock()
        self.send_on(self.service, text.encode(), shown or _visible(text.encode()))

    async def hear(self, within: float = _PATIENCE) -> str | None:
        """The next line, with control characters spelt out. Patience starts anew with every byte."""
        deadline = self.clock() + within
        while b"\n" not in self._received and len(self._received) < _LONGEST_ANSWER:
            await self._serve_device()
            if data := await self.service.read(max(0.0, min(_SLICE, deadline - self.clock()))):
                self._received += data
                deadline = max(deadline, self.clock() + 1)
            elif self.clock() >= deadline:
                break
        line, end, self._received = self._received.partition(b"\n")
        if line or end:
            self.record(False, _cut(_visible(line + end)))
        return _visible(line) if end else None

    async def ask(self, text: str, within: float = _PATIENCE, shown: str | None = None) -> str | None:
        await self.hear(0)  # a late answer to something else
        self._received = b""
        self.send(text + "\n", shown)
        return await self.hear(within)

    async def read(self, command: str, pattern: str = ".*") -> str:
        """The data of an answer that a check builds on, and that another check judges."""
        found = re.fullmatch(f"{command}(?: |$)({pattern})", await self.ask(command) or "")
        if not found:
            raise NotTestable(f"the answer to {command} can't be read")
        return found[1]

    async def settings(self) -> dict[str, str]:
        return dict(zip(SETTINGS, (await self.read("READ_CFG", r"\d+(?: \d+){8}")).split(), strict=True))

    async def change(self, **changes: object) -> None:
        """Set what a check needs."""
        wanted = await self.settings() | {name: str(value) for name, value in changes.items()}
        await self.ask("SET_CFG " + " ".join(wanted.values()))
        if not await self.shows("READ_CFG", " ".join(wanted.values())):
            raise NotTestable("SET_CFG did not take effect")

    async def shows(self, command: str, data: str) -> bool:
        """Whether the controller reads back `data` within the time that it has for a change."""

        async def is_there() -> bool:
            return await self.ask(command) == f"{command} {data}".rstrip()

        return await self.comes_true(is_there, CHANGE_LIMIT)

    async def comes_true(self, condition: Callable[[], Awaitable[object]], seconds: float) -> bool:
        deadline = self.clock() + seconds
        while not await condition():
            if self.clock() > deadline:
                return False
            await self.wait(0.5)
        return True

    async def wait(self, seconds: float, *, polls: int | None = None) -> None:
        """Keep both lines alive for so long, or until so many more frames have come to the device."""
        deadline, before = self.clock() + seconds, len(self.requests)
        while self.clock() < deadline and (polls is None or len(self.requests) - before < polls):
            if self.clock() - self._last_sent >= _PING_PERIOD:
                await self.ask("PING")
            await self.hear(_SLICE)

    async def _serve_device(self) -> None:
        if not self.device_line:
            return
        for item in self._parser.feed(await self.device_line.read(0), self.clock()):
            self.requests.append((self.clock(), item))
            self.record(False, printable(item.raw), f"device port: {describe(item)}")
            asks_a_sensor = isinstance(item, Frame) and isinstance(item.content, SensorQuery)
            if reply := (self._station if asks_a_sensor else self.siren).feed(item.raw, self.now()):
                meaning = "; ".join(map(describe, ReplyParser().feed(reply)))
                self.send_on(self.device_line, reply, printable(reply), f"device port: {meaning}")


def crc_answer(line: str) -> str:
    return f"CRC {crc_hqx(line.encode(), 0):04X}"


def quoted(answer: str | None) -> str:
    return "no line" if answer is None else f"“{_cut(answer, 120)}”"


def _visible(raw: bytes) -> str:
    return raw.decode("latin-1").encode("unicode_escape").decode()


def _cut(text: str, most: int = _LONGEST_SHOWN) -> str:
    return text if len(text) <= most else f"{text[:most]}… ({len(text)} characters)"
