"""What the diagnostic system says about a detector."""

import json
import re
from dataclasses import dataclass

from kopis.errors import KopisError
from kopis.field.ddts._table import FOR_FIRE_SERVICE
from kopis.geo.gazetteer import folded
from kopis.protocols.ddts import Event, field_named
from kopis.protocols.markup import printable

_ALARM = re.compile(r"(vystraha|alarm)( (urcena )?pro hzs)?")
_MARKS = {folded(name) for name in ("ForFireService", "určeno pro HZS", *FOR_FIRE_SERVICE)}
_YES, _NO = ("true", "yes", "ano", "1"), ("false", "no", "ne", "0")


class BadSignal(KopisError):
    """The line is not a signal."""


@dataclass(frozen=True, slots=True)
class Signal:
    """`is_for_fire_service` is `None` if the signal does not say."""

    meaning: str
    event: Event
    is_for_fire_service: bool | None = None

    def __post_init__(self) -> None:
        if not self.meaning.strip():
            raise BadSignal("the signal has no meaning; only the meaning výstraha (alarm) is sent")
        if not (self.event.sensor_id or self.event.object_tpi_id):
            raise BadSignal("the signal names neither a SensorId nor an ObjectTpiId")

    @property
    def is_alarm(self) -> bool:
        """Annex 9: only what means *výstraha* may go to the fire service."""
        return bool(_ALARM.fullmatch(folded(self.meaning)))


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
    event = Event(**{known.name: text for name, text in texts.items() if (known := field_named(name))})
    mark = next((folded(str(value)) for name, value in given.items() if folded(name) in _MARKS), "")
    # Only a plain no holds an alarm back.
    return Signal(
        meaning, event, False if mark in _NO else True if mark in _YES or "hzs" in meaning.lower() else None
    )
