"""The queue of 2.5.10 and the blocking of repeats (4.1.9), which controllers and devices both keep."""

from dataclasses import dataclass
from enum import Enum, auto
from typing import Generic, TypeVar

from kopis.protocols.jsvv.orders import RESET, Order, Priority

DEFAULT_BLOCKING_TIME = 180

Context = TypeVar("Context")


class RepeatBlock:
    """Remembers activations and texts for the blocking time, whichever address or layer brought them.

    STOP, RESET and TEST are never blocked, and they lift no block.
    """

    def __init__(self, seconds: float = DEFAULT_BLOCKING_TIME) -> None:
        self.seconds = seconds
        self._accepted_at: dict[Order, float] = {}

    def blocks(self, order: Order, now: float) -> bool:
        return order in self._accepted_at and now < self._accepted_at[order] + self.seconds

    def remember(self, order: Order, now: float) -> None:
        self._accepted_at = {old: at for old, at in self._accepted_at.items() if self.blocks(old, now)}
        if order.commands or order.text:
            self._accepted_at[order] = now


class Verdict(Enum):
    """What the queue did with an order."""

    STOPS = auto()  # STOP or RESET: whatever ran is over
    INTERRUPTS = auto()  # a P3 order ran and is over; this one is next
    QUEUED = auto()  # it waits for `start_next`, which may be at once
    BLOCKED = auto()  # a repeat: ignored
    FULL = auto()  # no room: ignored


@dataclass(frozen=True, slots=True)
class QueuedOrder(Generic[Context]):
    """An order with whatever its owner needs to know about it later, such as where it came from."""

    order: Order
    received_at: float
    context: Context


class OrderQueue(Generic[Context]):
    """Decides what runs next. Its owner calls `start_next` when ready, and `finish` when done."""

    def __init__(self, blocking_time: float = DEFAULT_BLOCKING_TIME, capacity: int = 16) -> None:
        self.repeats = RepeatBlock(blocking_time)
        self.current: QueuedOrder[Context] | None = None
        self._capacity = capacity
        self._waiting: list[QueuedOrder[Context]] = []

    @property
    def waiting(self) -> tuple[QueuedOrder[Context], ...]:
        return tuple(self._waiting)

    def offer(self, order: Order, now: float, context: Context, *, may_repeat: bool = False) -> Verdict:
        """`may_repeat` is for a person at the device, who may start again what is over."""
        if order.priority is Priority.P1:
            self.current = None
            if order == RESET:
                self._waiting.clear()
            return Verdict.STOPS
        if self._is_under_way(order, now) or (self.repeats.blocks(order, now) and not may_repeat):
            return Verdict.BLOCKED
        if not self._make_room(order):
            return Verdict.FULL
        if not may_repeat:
            self.repeats.remember(order, now)
        self._waiting.append(QueuedOrder(order, now, context))
        self._waiting.sort(key=lambda queued: queued.order.priority)
        if self.current and order.priority < self.current.order.priority:
            self.current = None
            return Verdict.INTERRUPTS
        return Verdict.QUEUED

    def start_next(self) -> QueuedOrder[Context] | None:
        """The order that starts now, or None if one still runs or none waits."""
        if self.current or not self._waiting:
            return None
        self.current = self._waiting.pop(0)
        return self.current

    def finish(self) -> None:
        self.current = None

    def withdraw(self, context: Context) -> None:
        """Drop the orders with this context, running or waiting."""
        self._waiting = [queued for queued in self._waiting if queued.context != context]
        if self.current and self.current.context == context:
            self.current = None

    def _is_under_way(self, order: Order, now: float) -> bool:
        """2.5.10.2.4, whoever gave the first order."""
        return any(
            queued and queued.order == order and now < queued.received_at + self.repeats.seconds
            for queued in (self.current, *self._waiting)
        )

    def _make_room(self, order: Order) -> bool:
        """A warning pushes the newest lesser order out of a full queue."""
        if len(self._waiting) >= self._capacity and order.priority < self._waiting[-1].order.priority:
            self._waiting.pop()
        return len(self._waiting) < self._capacity
