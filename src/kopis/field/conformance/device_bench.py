"""The tester as a controller: asking a device, watching it, and bringing it to rest."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from enum import Enum
from itertools import product

from kopis.field.conformance.checks import Bench, Failed, Line, NotTestable
from kopis.protocols.jsvv import (
    RESET,
    STOP,
    BriefStatus,
    Command,
    Damage,
    Frame,
    Gong,
    Layer,
    Order,
    Reply,
    ReplyParser,
    Request,
    SensorQuery,
    SensorReading,
    SensorState,
    Source,
    Status,
    StatusQuery,
    encode_request,
    full_status,
)
from kopis.protocols.jsvv.words import describe, printable

ANSWER_LIMIT = 3.0  # 5.2.4
START_LIMIT = 3.0  # 2.5.10.4
NEXT_ORDER_LIMIT = 30.0  # 2.5.10.2.3
READY_LIMIT = 60.0  # after RESET or TEST

_PATIENCE = 5.0  # longer than the limit, so that a slow device fails one clause and not all
_POLL_PAUSE = 0.25

Heard = Frame[Reply] | Damage


class Kind(Enum):
    ELECTRONIC = "electronic siren"
    ADDRESS_SYSTEM = "address system"
    PANEL = "text panel"
    SENSOR = "sensor station"


@dataclass(kw_only=True)
class DeviceBench(Bench):
    line: Line
    kind: Kind | None = None
    layer: Layer | None = None  # the best protocol that the device has answered in
    answered_after: float = 0.0
    can_be_watched: bool = True
    _parser: ReplyParser = field(default_factory=lambda: ReplyParser(partial=True))
    _heard: deque[Heard] = field(default_factory=deque)
    _used: set[Order] = field(default_factory=set)

    @property
    def poll(self) -> Request:
        return SensorQuery() if self.kind is Kind.SENSOR and self.layer is Layer.SECOND else StatusQuery()

    def encode(self, request: Request, layer: Layer | None = None) -> bytes:
        return encode_request(request, layer or self.layer or Layer.FIRST, self.edition)

    def send(self, request: Request, layer: Layer | None = None) -> None:
        frame = self.encode(request, layer)
        self.send_raw(frame, describe(Frame(request, Layer.SECOND, frame)))

    def send_raw(self, data: bytes, meaning: str) -> None:
        self.send_on(self.line, data, printable(data), meaning)

    async def hear(self, within: float = _PATIENCE) -> Heard | None:
        """The next thing that the device says."""
        deadline = self.clock() + within
        while not self._heard:
            data = await self.line.read(max(0.0, min(deadline - self.clock(), _POLL_PAUSE)))
            for item in self._parser.feed(data, self.clock()):
                self.record(False, printable(item.raw), describe(item))
                self._heard.append(item)
            if self.clock() >= deadline:
                break
        return self._heard.popleft() if self._heard else None

    async def overhear(self, seconds: float) -> list[Heard]:
        """All that the device says in this time."""
        deadline, heard = self.clock() + seconds, []
        while True:
            if item := await self.hear(deadline - self.clock()):
                heard.append(item)
            if self.clock() >= deadline and not self._heard:
                return heard

    async def ask(self, request: Request, layer: Layer | None = None) -> Heard | None:
        await self.overhear(0)
        self.send(request, layer)
        asked_at = self.clock()
        reply = await self.hear()
        self.answered_after = self.clock() - asked_at
        return reply

    async def status(self, layer: Layer | None = None) -> Status | None:
        """The answer to a poll in the form of annex M, or None if there is no such answer."""
        match await self.ask(self.poll, layer):
            case Frame(content=Status() as status):
                return status
            case Frame(content=BriefStatus() as brief):
                return full_status(brief)
            case Frame(content=SensorReading() as reading):
                is_busy = reading.state is SensorState.MEASURING
                return Status(reading.health, source=Source.JSVV if is_busy else Source.NONE)
            case _:
                return None

    async def watch(
        self, condition: Callable[[Status], bool], seconds: float, layer: Layer | None = None
    ) -> float | None:
        """Poll until `condition` holds, and say how long that took; None if not within `seconds`."""
        began = self.clock()
        while (elapsed := self.clock() - began) <= seconds:
            if (status := await self.status(layer)) and condition(status):
                return elapsed
            await self.overhear(_POLL_PAUSE)
        return None

    def fresh(self, *commands: Command) -> Order:
        """An activation that begins so, with gongs added until it is no repeat of an earlier one."""
        endings = (ending for count in range(5 - len(commands)) for ending in product(Gong, repeat=count))
        order = next(
            order for ending in endings if (order := Order.activation(*commands, *ending)) not in self._used
        )
        self._used.add(order)
        return order

    def doing(self, order: Order) -> Callable[[Status], bool]:
        if self.layer is Layer.SECOND:
            return lambda status: status.order == order
        return lambda status: status.command in order.commands

    async def start(self, *commands: Command, is_the_point: bool = False) -> Order:
        """Have the device begin an activation. Only a check of that very thing fails if it does not."""
        order = self.fresh(*commands)
        self.send(order)
        if await self.watch(self.doing(order), NEXT_ORDER_LIMIT) is None:
            raise (Failed if is_the_point else NotTestable)(f"the device did not report starting {order}")
        return order

    async def bring_to_rest(self) -> bool:
        """With both RESET and STOP, since either may be what is broken."""
        for order in (RESET, *[STOP] * 6):
            self.send(order)
            if await self.watch(is_at_rest, READY_LIMIT if order == RESET else ANSWER_LIMIT) is not None:
                return True
        return False


def is_at_rest(status: Status) -> bool:
    return status.order is None and status.source is Source.NONE


def is_active(status: Status) -> bool:
    """Sounding or showing something, as opposed to resting, testing or reporting a STOP."""
    return bool(status.order.commands) if status.order else status.source is not Source.NONE


def shown(heard: Heard | None) -> str:
    return describe(heard) if heard else "nothing"


def warns(bench: DeviceBench) -> bool:
    return bench.kind is not Kind.SENSOR


def sounds(bench: DeviceBench) -> bool:
    return bench.kind not in (Kind.SENSOR, Kind.PANEL)
