"""What the diagnostic system says about a detector."""

import json
from dataclasses import dataclass

from kopis.errors import KopisError
from kopis.geo.gazetteer import folded
from kopis.protocols.ddts import Event, field_named
from kopis.protocols.markup import printable

_ALARM = ("vystraha", "alarm")


class BadSignal(KopisError):
    """The line is not a signal."""


@dataclass(frozen=True, slots=True)
class Signal:
    meaning: str
    event: Event

    def __post_init__(self) -> None:
        if not self.meaning.strip():
            raise BadSignal("the signal has no meaning; only the meaning výstraha (alarm) is sent")
        if not (self.event.sensor_id or self.event.object_tpi_id):
            raise BadSignal("the signal names neither a SensorId nor an ObjectTpiId")

    @property
    def is_alarm(self) -> bool:
        """Annex 9: only what means *výstraha* may go to the fire service."""
        return folded(self.meaning) in _ALARM


def read_signal(line: str) -> Signal:
    """A JSON object with `Meaning` and any items of annex 4."""
    try:
        given = json.loads(line, parse_float=str, parse_int=str)
    except (ValueError, RecursionError) as error:
        raise BadSignal(f"not valid JSON: {error}") from None
    if not isinstance(given, dict):
        raise BadSignal("a signal is a JSON object")
    texts = {name: printable(value).strip() for name, value in given.items() if isinstance(value, str)}
    meaning = next((text for name, text in texts.items() if folded(name) in ("meaning", "vyznam")), "")
    return Signal(
        meaning, Event(**{known.name: text for name, text in texts.items() if (known := field_named(name))})
    )
