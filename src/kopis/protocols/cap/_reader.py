"""Reading CAP as its issuers write it: in any order, with empty values, signed or not, 1.1 too."""

import re
from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime
from enum import StrEnum
from typing import TypeVar
from zoneinfo import ZoneInfo

from kopis.errors import KopisError
from kopis.protocols.cap._values import (
    Alert,
    Area,
    Circle,
    Info,
    MessageType,
    Pairs,
    Reference,
    Ring,
    Severity,
    Status,
)
from kopis.protocols.markup import BadXml, Element, local_name, parse_xml

MOST_BYTES = 8 * 2**20
_MOST_BLOCKS = 2000
_LONGEST_NAME = 255
_WIDEST_CIRCLE_KM = 20_000
_Choice = TypeVar("_Choice", bound=StrEnum)


class BadAlert(KopisError):
    """The document is not a CAP message that can be acted on."""


def read(data: bytes) -> Alert:
    """What identifies the message must be sound. A fault in anything else is noted, and the rest is read."""
    root = parse(data)
    if local_name(root) != "alert":
        raise BadAlert(f"not a CAP message: its root is <{local_name(root)[:60]}>, not <alert>")
    alert = _Block(root, [])
    for name in ("identifier", "sender", "sent", "status", "msgType"):
        if not 0 < len(alert.text(name)) <= _LONGEST_NAME:
            raise BadAlert(f"<{name}> is {'too long' if alert.text(name) else 'missing'}")
    sent, status, kind = (
        alert.time("sent"),
        alert.choice("status", Status),
        alert.choice("msgType", MessageType),
    )
    if not (sent and status and kind):
        raise BadAlert(alert.faults[-1])
    if len(blocks := alert.blocks("info")) > _MOST_BLOCKS:
        raise BadAlert(f"the message holds more than {_MOST_BLOCKS:,} <info> blocks")
    return Alert(
        identifier=alert.text("identifier"),
        sender=alert.text("sender"),
        sent=sent,
        status=status,
        type=kind,
        scope=alert.text("scope").capitalize(),
        note=alert.text("note"),
        references=_references(alert),
        infos=tuple(map(_info, blocks)),
        faults=tuple(dict.fromkeys(alert.faults))[:50],
    )


def parse(data: bytes) -> Element:
    if len(data) > MOST_BYTES:
        raise BadAlert(f"the message is longer than {MOST_BYTES:,} bytes")
    try:
        return parse_xml(data)
    except BadXml as error:
        raise BadAlert(str(error)) from None


class _Block:
    def __init__(self, element: Element, faults: list[str]) -> None:
        self.faults = faults
        self._children: dict[str, list[Element]] = defaultdict(list)
        for child in element[:]:
            self._children[local_name(child)].append(child)

    def blocks(self, name: str) -> list["_Block"]:
        return [_Block(child, self.faults) for child in self._children[name]]

    def texts(self, name: str) -> list[str]:
        return [text for child in self._children[name] if (text := _text_of(child))]

    def text(self, name: str) -> str:
        return next(iter(self.texts(name)), "")

    def pairs(self, name: str) -> Pairs:
        return tuple(map(_pair, self._children[name]))

    def time(self, name: str) -> datetime | None:
        moment = _time(text := self.text(name))
        if text and not moment:
            self.faults.append(f"<{name}> {text[:60]!r} is not a time")
        return moment

    def choice(self, name: str, kind: type[_Choice]) -> _Choice | None:
        try:
            return kind(self.text(name).capitalize())
        except ValueError:
            self.faults.append(f"<{name}> {self.text(name)[:60]!r} is not one of {', '.join(kind)}")
            return None


def _pair(element: Element) -> tuple[str, str]:
    name = value = ""
    for part in element[:]:  # a bulletin has thousands, and a slice is quicker than lxml's iterator
        if (tag := local_name(part)) == "valueName":
            name = _text_of(part)
        elif tag == "value":
            value = _text_of(part)
    return name, value


def _text_of(element: Element) -> str:
    return (" ".join(element.itertext()) if len(element) else element.text or "").strip()


def _time(text: str) -> datetime | None:
    """CAP demands an offset. Without one, the time is taken to be Prague's."""
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        return None
    if not 1970 <= moment.year < 9999:
        return None
    return moment if moment.tzinfo else moment.replace(tzinfo=ZoneInfo("Europe/Prague"))


def _references(alert: _Block) -> tuple[Reference, ...]:
    references = []
    for written in " ".join(alert.texts("references")).split():
        sender, identifier, sent = [*written.split(","), "", ""][:3]
        if identifier and len(sender) <= _LONGEST_NAME >= len(identifier):
            references.append(Reference(sender, identifier, _time(sent)))
        else:
            alert.faults.append(f"the reference {written[:60]!r} is not sender,identifier,sent")
    return tuple(references)


def _info(info: _Block) -> Info:
    return Info(
        event=info.text("event"),
        language=info.text("language") or "en-US",
        categories=tuple(info.texts("category")),
        responses=tuple(info.texts("responseType")),
        urgency=info.text("urgency").capitalize() or "Unknown",
        severity=info.choice("severity", Severity) or Severity.UNKNOWN,
        certainty=info.text("certainty").capitalize() or "Unknown",
        event_codes=info.pairs("eventCode"),
        effective=info.time("effective"),
        onset=info.time("onset"),
        expires=info.time("expires"),
        sender_name=info.text("senderName"),
        headline=info.text("headline"),
        description=info.text("description"),
        instruction=info.text("instruction"),
        web=info.text("web"),
        parameters=info.pairs("parameter"),
        areas=tuple(map(_area, info.blocks("area"))),
    )


def _area(area: _Block) -> Area:
    polygons, circles = [], []
    for text in area.texts("polygon"):
        try:
            polygons.append(_ring(_pairs(text)))
        except ValueError:
            area.faults.append(
                f"the polygon {text[:40]!r} was left out: it needs three points as latitude,longitude"
            )
    for text in area.texts("circle"):
        try:
            circles.append(_circle(*_words(text)[:2]))
        except ValueError:
            area.faults.append(f"the circle {text[:40]!r} was left out: it is not a point and a radius")
    return Area(area.text("areaDesc"), tuple(polygons), tuple(circles), area.pairs("geocode"))


def _words(text: str) -> list[str]:
    return " ".join(text.split()).replace(", ", ",").replace(" ,", ",").split()


def _pairs(text: str) -> list[str]:
    """CAP puts a space between points. Issuers also put a comma or a semicolon there."""
    numbers = re.split(r"[\s,;]+", text.strip(" \t\r\n,;"))
    # Without a point in each number, its commas could be decimal ones.
    if len(numbers) % 2 == 0 and "," in text and all("." in number for number in numbers):
        return [f"{numbers[at]},{numbers[at + 1]}" for at in range(0, len(numbers), 2)]
    return _words(text)


def _ring(pairs: Iterable[str]) -> Ring:
    points = tuple(map(_point, pairs))
    if len(set(points)) < 3:
        raise ValueError
    return points if points[0] == points[-1] else (*points, points[0])


def _circle(centre: str, radius: str = "") -> Circle:
    if not 0 <= float(radius) <= _WIDEST_CIRCLE_KM:
        raise ValueError
    return Circle(*_point(centre), float(radius))


def _point(pair: str) -> tuple[float, float]:
    latitude, longitude = map(float, pair.split(","))
    if not (-90 <= latitude <= 90 and -180 <= longitude <= 180):
        raise ValueError
    return latitude, longitude
