"""Writing CAP, in the order that its schema demands."""

from collections.abc import Iterable
from datetime import datetime

from lxml import etree

from kopis.protocols.cap._values import Alert, Area, Info, Pairs
from kopis.protocols.markup import Element, printable

_NAMESPACE = "urn:oasis:names:tc:emergency:cap:1.2"


def write(alert: Alert) -> bytes:
    root = etree.Element(f"{{{_NAMESPACE}}}alert", nsmap={None: _NAMESPACE})
    references = (
        f"{earlier.sender},{earlier.identifier},{_time(earlier.sent)}" for earlier in alert.references
    )
    _add(root, identifier=alert.identifier, sender=alert.sender, sent=_time(alert.sent), status=alert.status)
    _add(root, msgType=alert.type, scope=alert.scope, note=alert.note, references=" ".join(references))
    for info in alert.infos:
        _info(_child(root, "info"), info)
    return etree.tostring(root, encoding="UTF-8", xml_declaration=True, pretty_print=True)


def _info(block: Element, info: Info) -> None:
    _add(block, language=info.language, category=info.categories, event=[info.event])
    _add(block, responseType=info.responses, urgency=info.urgency)
    _add(block, severity=info.severity, certainty=info.certainty)
    _pairs(block, "eventCode", info.event_codes)
    _add(block, effective=_time(info.effective), onset=_time(info.onset), expires=_time(info.expires))
    _add(block, senderName=info.sender_name, headline=info.headline, description=info.description)
    _add(block, instruction=info.instruction, web=info.web)
    _pairs(block, "parameter", info.parameters)
    for area in info.areas:
        _area(_child(block, "area"), area)


def _area(block: Element, area: Area) -> None:
    polygons = [" ".join(_point(*point) for point in ring) for ring in area.polygons]
    circles = [f"{_point(c.latitude, c.longitude)} {_number(c.kilometres)}" for c in area.circles]
    _add(block, areaDesc=[area.description], polygon=polygons, circle=circles)
    _pairs(block, "geocode", area.geocodes)


def _pairs(parent: Element, name: str, pairs: Pairs) -> None:
    for key, value in pairs:
        _add(_child(parent, name), valueName=[key], value=[value])


def _add(parent: Element, **children: str | Iterable[str]) -> None:
    """An empty text is left out, unless it is in a list."""
    for name, texts in children.items():
        for text in filter(None, [texts]) if isinstance(texts, str) else texts:
            _child(parent, name).text = printable(text)


def _child(parent: Element, name: str) -> Element:
    return etree.SubElement(parent, f"{{{_NAMESPACE}}}{name}")


def _time(moment: datetime | None) -> str:
    """3.3.2: no fractions and no `Z`; UTC is `-00:00`."""
    return moment.isoformat(timespec="seconds").replace("+00:00", "-00:00") if moment else ""


def _point(latitude: float, longitude: float) -> str:
    return f"{_number(latitude)},{_number(longitude)}"


def _number(value: float) -> str:
    return f"{value:.6f}".rstrip("0").rstrip(".")
