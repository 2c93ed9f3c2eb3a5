"""The relay of a rotary siren (5.2.6, 5.8.4)."""

from collections import deque
from itertools import accumulate

from kopis.field.controller.context import Context
from kopis.field.controller.effects import SetRelay
from kopis.protocols.jsvv import TEST, Command, Edition, Order, Signal, Spare

# Seconds closed, open, closed, and so on.
_RHYTHMS: dict[Command, tuple[int, ...]] = {
    Signal.GENERAL_WARNING: (7, *(3, 4) * 19),
    Signal.TEST_TONE: (140,),
    Signal.FIRE_ALARM: (25, 10, 25),
}
_RHYTHMS_OF_2008 = {**_RHYTHMS, Spare.UNUSED_SIGNAL: (*(15, 10) * 5, 15)}  # article 13
_SILENT_TEST = (2,)

PAUSE = 15
"""Between two signals: longer than any pause inside one, and within the 30 s of 4.1.10."""


def rhythm_of(order: Order, edition: Edition) -> tuple[int, ...]:
    """Empty if the order holds nothing that a motor can do."""
    if order == TEST:
        return _SILENT_TEST
    rhythms = _RHYTHMS_OF_2008 if edition is Edition.Y2008 else _RHYTHMS
    signals = [rhythms[command] for command in order.commands if command in rhythms]
    return tuple(seconds for signal in signals for seconds in (PAUSE, *signal))[1:]


class Motor:
    """Switches the relay at times counted from the start, so that lateness never adds up."""

    def __init__(self, context: Context) -> None:
        self.closed = False
        self._context = context
        self._switches: deque[float] = deque()

    def start(self, rhythm: tuple[int, ...]) -> None:
        self._switches = deque(accumulate(rhythm, initial=self._context.now))
        self.tick()

    def stop(self) -> None:
        self._switches.clear()
        self.tick()

    def tick(self) -> None:
        while self._switches and self._switches[0] <= self._context.now:
            self._switches.popleft()
        if (closed := len(self._switches) % 2 == 1) != self.closed:
            self.closed = closed
            self._context.effects.append(SetRelay(closed))

    def next_deadline(self) -> float | None:
        return self._switches[0] if self._switches else None
