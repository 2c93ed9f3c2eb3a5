"""Reading a message. A fire alarm is never refused for a detail: the detail becomes a warning."""

import json
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime

from kopis.errors import KopisError
from kopis.geo.coordinates import BadPoint, Repair, read_point
from kopis.protocols import markup
from kopis.protocols.ddts import _items
from kopis.protocols.ddts._fields import FIELDS, SOURCE, Event, field_named, plain
from kopis.protocols.ddts._times import read_time
from kopis.words import Words

MOST_BYTES = 2 * 2**20
_MOST_EVENTS = 2000
_LONGEST_TEXT = 2000
_MOST_WARNINGS = 20

_MENDED = Words(
    "the XML was mended: a DOCTYPE, an entity, a bare & or a control character was not interpreted",
    "XML bylo opraveno: DOCTYPE, entita, samotný znak & nebo řídicí znak nebyly vyhodnoceny",
)
_GARBLED = Words(
    "a character could not be read, and is shown as \ufffd",
    "některý znak nelze přečíst a je zobrazen jako \ufffd",
)
_MISSING = Words("{names} missing", "chybí {names}")
_REPEATED = Words("{name} is given again, as “{text}”", "{name} je uvedeno znovu, jako „{text}“")
_CUT = Words("{name} was cut to {most} characters", "{name} bylo zkráceno na {most} znaků")
_OTHER_SOURCE = Words("Source is “{text}”, not DDTS", "Source je „{text}“, nikoli DDTS")
_NO_TIME = Words("{name} “{text}” is not a usable time", "{name} „{text}“ není použitelný čas")
_ODD_TIME = Words("{name} “{text}” is not in ISO 8601", "{name} „{text}“ není podle ISO 8601")
_NO_POSITION = Words("unlocated: a coordinate is missing", "bez polohy: chybí souřadnice")
_BAD_POSITION = Words(
    "unlocated: latitude “{latitude}” and longitude “{longitude}” (Epsg “{epsg}”) are no place in Czechia",
    "bez polohy: šířka „{latitude}“ a délka „{longitude}“ (Epsg „{epsg}“) nejsou místem v Česku",
)
_REPAIRS = {
    Repair.NOTATION: Words(
        "the coordinates were not plain decimal numbers; repaired",
        "souřadnice nebyly prostá desetinná čísla; opraveno",
    ),
    Repair.SWAPPED: Words("the coordinates were swapped; repaired", "souřadnice byly prohozené; opraveno"),
    Repair.SIGN: Words(
        "the coordinates had the wrong sign; repaired", "souřadnice měly chybné znaménko; opraveno"
    ),
    Repair.SYSTEM: Words(
        "Epsg “{epsg}” does not fit the coordinates; their size shows the system",
        "Epsg „{epsg}“ neodpovídá souřadnicím; systém je určen podle jejich velikosti",
    ),
}


class BadMessage(KopisError):
    """No event can be read from the message."""


@dataclass(frozen=True, slots=True)
class Alarm:
    """An event, and what is certain about it. The position is in WGS 84."""

    event: Event
    raised_at: datetime | None
    latitude: float | None
    longitude: float | None
    warnings: tuple[Words, ...]


@dataclass(frozen=True, slots=True)
class Message:
    """`timestamp` is as it was written, for the receipt to echo."""

    timestamp: str
    sent_at: datetime | None
    alarms: tuple[Alarm, ...]


@dataclass(slots=True)
class _Draft:
    values: dict[str, str] = field(default_factory=dict)
    warnings: list[Words] = field(default_factory=list)
    is_opened: bool = False


def read(data: bytes, charset: str = "") -> Message:
    """From XML or JSON, whichever the bytes are. `charset` is the transport's word on their encoding."""
    if len(data) > MOST_BYTES:
        raise BadMessage(f"the message is longer than {MOST_BYTES:,} bytes")
    warnings: list[Words] = []
    items = _items_of(markup.decode(data, charset).strip("\x00\x1a\ufeff \t\r\n"), warnings)
    header = {plain(name): _tidy(text)[:100] for name, text in reversed(items) if text.strip()}
    timestamp, source = header.get("timestamp", ""), header.get("source", "")
    sent_at = _time("Timestamp", timestamp, warnings)
    if source and source != SOURCE:
        warnings.append(_OTHER_SOURCE.fill(text=source))
    missing = [name for name, text in (("Timestamp", timestamp), ("Source", source)) if not text]
    return Message(timestamp, sent_at, tuple(_alarm(draft, warnings, missing) for draft in _drafts(items)))


def _items_of(text: str, warnings: list[Words]) -> list[_items.Item]:
    try:
        if text.startswith(("{", "[")):
            return _items.of_json(text)
        if text.startswith("<"):
            if markup.mend(text) != text:
                warnings.append(_MENDED)
            return _items.of_xml(text)
    except markup.BadXml as error:
        raise BadMessage(str(error)) from None
    except json.JSONDecodeError as error:
        raise BadMessage(f"not valid JSON: {error}") from None
    except RecursionError:
        raise BadMessage("the JSON is nested too deeply") from None
    raise BadMessage("the message is neither XML nor JSON" if text else "the message is empty")


def _drafts(items: list[_items.Item]) -> list[_Draft]:
    """An item belongs to the `Event` before it. With no `Event` at all, an item that repeats starts one."""
    names = {plain(name) for name, _ in items}
    opener = next((name for name in ("event", "events") if name in names), None)
    drafts = [_Draft()]
    for name, written in items:
        if plain(name) == opener:
            if drafts[-1].is_opened:
                drafts.append(_Draft())
            drafts[-1].is_opened = True
        elif (known := field_named(name)) and (text := _tidy(written)):
            if known.name in drafts[-1].values and (not opener or _is_next_event(known.name, drafts[-1])):
                drafts.append(_Draft(is_opened=True))
            _note(drafts[-1], known.name, known.element, text)
        if len(drafts) > _MOST_EVENTS:
            raise BadMessage(f"the message holds more than {_MOST_EVENTS:,} events")
    if filled := [draft for draft in drafts if draft.values]:
        return filled
    if opener == "event":
        return drafts[:1]
    raise BadMessage("the message holds no Event")


def _is_next_event(name: str, draft: _Draft) -> bool:
    """One `Event` may be a wrapper of several: a detector after a whole one is an alarm of its own."""
    return name in ("alert_timestamp", "sensor_id") and {"sensor_id", "object_name"} <= draft.values.keys()


def _note(draft: _Draft, name: str, element: str, text: str) -> None:
    if len(text) > _LONGEST_TEXT:
        text = text[:_LONGEST_TEXT]
        draft.warnings.append(_CUT.fill(name=element, most=_LONGEST_TEXT))
    if draft.values.setdefault(name, text) != text and len(draft.warnings) < _MOST_WARNINGS:
        draft.warnings.append(_REPEATED.fill(name=element, text=text[:200]))


def _alarm(draft: _Draft, of_header: list[Words], missing_in_header: list[str]) -> Alarm:
    event = Event(**draft.values)
    warnings: list[Words] = []
    latitude, longitude = _position(event, warnings)
    raised_at = _time("AlertTimestamp", event.alert_timestamp, warnings)
    missing = [known.element for known in FIELDS if known.required and known.name not in draft.values]
    if missing := missing_in_header + missing:
        warnings.append(_MISSING.fill(names=", ".join(missing)))
    if any("\ufffd" in text for text in draft.values.values()):
        warnings.append(_GARBLED)
    return Alarm(event, raised_at, latitude, longitude, (*warnings, *draft.warnings, *of_header))


def _position(event: Event, warnings: list[Words]) -> tuple[float, float] | tuple[None, None]:
    written = {"latitude": event.latitude[:40], "longitude": event.longitude[:40], "epsg": event.epsg[:40]}
    with suppress(BadPoint):
        point = read_point(event.latitude, event.longitude, event.epsg)
        warnings += [_REPAIRS[repair].fill(**written) for repair in point.repairs]
        return round(point.latitude, 7), round(point.longitude, 7)
    warnings.append(_BAD_POSITION.fill(**written) if event.latitude and event.longitude else _NO_POSITION)
    return None, None


def _time(name: str, text: str, warnings: list[Words]) -> datetime | None:
    moment, is_iso = read_time(text)
    if text and not (moment and is_iso):
        warnings.append((_ODD_TIME if moment else _NO_TIME).fill(name=name, text=text[:60]))
    return moment


def _tidy(text: str) -> str:
    return " ".join(markup.printable(text).split())
