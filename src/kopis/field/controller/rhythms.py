"""The relay of a rotary siren (5.2.6, 5.8.4)."""

import re
from collections import deque
from collections.abc import Iterable
from itertools import accumulate

from kopis.errors import KopisError
from kopis.field.controller.context import Context, Rhythms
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
_LONGEST_RUN, _LONGEST_REST, _LONGEST_SIGNAL = 140, 10, 180

PAUSE = 15
"""Between two signals: longer than any pause inside one, and within the 30 s of 4.1.10."""


def read_rhythms(texts: Iterable[str]) -> Rhythms:
    """The user's own courses (2.1.13), each written as `fire-alarm=25,10,25`."""
    signals = {str(signal.value): signal for signal in _RHYTHMS_OF_2008}
    rhythms: dict[Command, tuple[int, ...]] = {}
    for text in texts:
        name, _, course = "".join(text.lower().split()).partition("=")
        if name not in signals or signals[name] in rhythms:
            raise KopisError(f"{text!r} must name one of {', '.join(signals)}, and each only once.")
        if not re.fullmatch(r"[1-9][0-9]{0,3}(,[1-9][0-9]{0,3},[1-9][0-9]{0,3})*", course):
            raise KopisError(f"{text!r} must give whole seconds closed, open, ... closed, such as 25,10,25.")
        rhythm = rhythms[signals[name]] = tuple(map(int, course.split(",")))
        is_too_long = max(rhythm) > _LONGEST_RUN or sum(rhythm) > _LONGEST_SIGNAL
        if is_too_long or max(rhythm[1::2], default=0) > _LONGEST_REST:
            raise KopisError(
                f"{text!r} is too long: at most {_LONGEST_RUN} s closed, {_LONGEST_REST} s open"
                f" and {_LONGEST_SIGNAL} s in all."
            )
    return rhythms


def rhythm_of(order: Order, edition: Edition, own: Rhythms | None = None) -> tuple[int, ...]:
    """Empty if the order holds nothing that a motor can do."""
    if order == TEST:
        return _SILENT_TEST
    rhythms = _RHYTHMS_OF_2008 if edition is Edition.Y2008 else _RHYTHMS
    signals = [(own or {}).get(command, rhythms[command]) for command in order.commands if command in rhythms]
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
