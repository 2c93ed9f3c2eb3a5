"""What the parts of a controller share: the settings, the time, and the effects of the step under way."""

from collections.abc import Mapping
from typing import TypeAlias

from kopis.field.controller.clock import Clock
from kopis.field.controller.effects import Effect, Keep
from kopis.field.controller.host import Readings
from kopis.field.controller.memory import Kept, Memory
from kopis.protocols.jsvv import Command, Edition
from kopis.protocols.jsvv.service import Configuration, Event

Rhythms: TypeAlias = Mapping[Command, tuple[int, ...]]
"""For each signal, the seconds that a relay is closed, open, closed, and so on."""


class Context:
    def __init__(self, memory: Memory, edition: Edition, now: float, rhythms: Rhythms | None) -> None:
        self.edition = edition
        self.rhythms = rhythms
        self.settings = memory.settings
        self.now = now
        self.clock = Clock(memory.correction.seconds)
        self.readings = Readings(now)
        self.effects: list[Effect] = []

    @property
    def configuration(self) -> Configuration:
        return self.settings.configuration

    @property
    def time(self) -> int:
        return self.clock.time(self.now)

    def keep(self, item: Kept) -> None:
        self.effects.append(Keep(item))

    def note(self, text: str) -> None:
        """Write a line into the service log."""
        self.keep(Event(self.time, text))


def earliest(*deadlines: float | None) -> float | None:
    return min((deadline for deadline in deadlines if deadline is not None), default=None)
