"""A caller's position as PIDF-LO: shapes (RFC 5491), civic addresses (RFC 5139), and HELD (RFC 6753)."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, datetime
from itertools import islice

from kopis.protocols.markup import BadXml, Element, local_name, parse_xml
from kopis.protocols.mlp.areas import Area, Point, circle, rectangle, sector
from kopis.protocols.sip.bodies import Part
from kopis.protocols.sip.messages import BadMessage, Headers
from kopis.words import Words

TYPE, HELD_TYPE = "application/pidf+xml", "application/held+xml"
HELD_REQUEST = (
    b'<?xml version="1.0" encoding="UTF-8"?>\n'
    b'<locationRequest xmlns="urn:ietf:params:xml:ns:geopriv:held" responseTime="emergencyDispatch">'
    b'<locationType exact="false">geodetic civic</locationType></locationRequest>'
)

_MOST_LOCATIONS, _LONGEST_CIVIC, _LONGEST_METHOD = 16, 300, 32
_WIDEST_METRES = 1_000_000
_SHAPES = ("Point", "Circle", "Sphere", "Ellipse", "Ellipsoid", "ArcBand", "Polygon", "Prism")
_METRE, _RADIAN, _WGS84, _WGS84_WITH_HEIGHT = "9001", "9101", "4326", "4979"  # EPSG's codes
_INDOORS = {"BLD": "budova", "FLR": "patro", "UNIT": "byt", "ROOM": "místnost"}

_NOT_XML = Words("The position is not well-formed XML.", "Poloha není správně utvořené XML.")
_EMPTY = Words("The position holds no shape and no address.", "Poloha neobsahuje obrazec ani adresu.")
_REFUSED = Words("The location server answered “{code}”.", "Lokalizační server odpověděl „{code}“.")
_BAD_VALUE = Words("The position has no usable “{name}”.", "Poloha nemá použitelný údaj „{name}“.")


@dataclass(frozen=True, slots=True)
class Location:
    """It has an area, a civic address or both. `method` is how it was found, such as GPS or Cell."""

    area: Area | None
    civic: str
    method: str
    at: datetime | None


def read(document: bytes) -> list[Location]:
    """At least one. A faulty shape counts only when nothing else is there."""
    locations, faults = salvage(document)
    if not locations:
        raise BadMessage(faults[0])
    return locations


def salvage(document: bytes) -> tuple[list[Location], list[str]]:
    """What can be read, and a sentence for each thing that can't."""
    try:
        root = parse_xml(document)
    except BadXml:
        return [], [_NOT_XML]
    if local_name(root) == "error":
        return [], [_REFUSED.fill(code=root.get("code", "")[:40])]
    locations: list[Location] = []
    faults: list[str] = []
    for geopriv in islice(root.iter("{*}geopriv"), _MOST_LOCATIONS):
        areas: list[Area | None] = []
        for shape in islice(filter(_is_whole_shape, geopriv.iter()), _MOST_LOCATIONS):
            try:
                areas.append(_area(shape))
            except BadMessage as fault:
                faults.append(fault.args[0])
        civic, method = _civic(geopriv), _text(geopriv, "method")[:_LONGEST_METHOD]
        if areas or civic:
            locations += (Location(area, civic, method, _time(geopriv)) for area in areas or [None])
    return locations[:_MOST_LOCATIONS], faults if locations or faults else [_EMPTY]


def _is_whole_shape(element: Element) -> bool:
    """Not the base of a prism."""
    parent = element.getparent()
    return local_name(element) in _SHAPES and (parent is None or local_name(parent) != "base")


def _text(element: Element, name: str) -> str:
    return " ".join(element.findtext(f".//{{*}}{name}", "").split())


def _area(shape: Element) -> Area:
    """As the figures that stand for MLP's shapes, so that the map shows both alike."""
    points = _points(shape)
    match local_name(shape):
        case "Polygon" | "Prism":
            return rectangle(points)
        case "ArcBand":
            start, width = _degrees(shape, "startAngle"), _degrees(shape, "openingAngle")
            return sector(points[0], _metres(shape, "outerRadius"), start, width)
        case "Circle" | "Sphere":
            radius = _metres(shape, "radius")
        case "Ellipse" | "Ellipsoid":
            radius = max(_metres(shape, "semiMajorAxis"), _metres(shape, "semiMinorAxis"))
        case _:
            radius = 0
    return circle(points[0], radius) if radius else Area(points[0])


def _points(shape: Element) -> list[Point]:
    """The latitude comes first. A height is dropped."""
    system = _code(shape.get("srsName", _WGS84))
    if system not in (_WGS84, _WGS84_WITH_HEIGHT):
        raise _bad("srsName")
    rows = [(position.text or "").split() for position in shape.iter("{*}pos")]
    if listed := _text(shape, "posList").split():
        step = 3 if system == _WGS84_WITH_HEIGHT else 2
        rows = [listed[start : start + step] for start in range(0, len(listed), step)]
    if not rows or any(len(row) not in (2, 3) for row in rows):
        raise _bad("pos")
    return [Point(_number(row[0], "pos", -90, 90), _number(row[1], "pos", -180, 180)) for row in rows]


def _metres(shape: Element, name: str) -> float:
    if _unit(shape, name) not in (_METRE, ""):
        raise _bad(name)
    return _number(_text(shape, name), name, 0, _WIDEST_METRES)


def _degrees(shape: Element, name: str) -> float:
    angle = _number(_text(shape, name), name, -360, 360)
    return math.degrees(angle) if _unit(shape, name) == _RADIAN else angle


def _unit(shape: Element, name: str) -> str:
    return next((_code(element.get("uom", "")) for element in shape.iter(f"{{*}}{name}")), "")


def _code(urn: str) -> str:
    return urn.rpartition(":")[2].strip()


def _number(text: str, name: str, least: float, most: float) -> float:
    try:
        number = float(text)
    except ValueError:
        raise _bad(name) from None
    if not least <= number <= most:
        raise _bad(name)
    return number


def _bad(name: str) -> BadMessage:
    return BadMessage(_BAD_VALUE.fill(name=name))


def _civic(geopriv: Element) -> str:
    """In the order, and with the words, of a Czech address."""
    address = geopriv.find(".//{*}civicAddress")
    if address is None:
        return ""
    given = {local_name(field): " ".join((field.text or "").split()) for field in address}

    def said(*names: str, between: str = " ") -> str:
        return between.join(filter(None, map(given.get, names)))

    street = said("PRD", "RD" if given.get("RD") else "A6", "STS", "POD")
    pieces = (
        said("NAM"),
        said("LMK"),
        f"{street} {said('HNO', 'HNS', between='')}".strip(),
        *(f"{word} {said(name)}" for name, word in _INDOORS.items() if said(name)),
        said("LOC"),
        said("A5"),
        said("A4"),
        f"{said('PC')} {said('A3') or said('PCN') or said('A2') or said('A1')}".strip(),
        "" if said("country").upper() == "CZ" else said("country"),
    )
    return ", ".join(dict.fromkeys(filter(None, pieces)))[:_LONGEST_CIVIC]


def _time(geopriv: Element) -> datetime | None:
    """Of the tuple, device or person that holds it. A time without its zone is no time."""
    stamps = (holder.findtext("{*}timestamp") for holder in geopriv.iterancestors())
    try:
        at = datetime.fromisoformat(next(filter(None, stamps), "").strip().upper())
        return at.astimezone(UTC) if at.tzinfo else None
    except (ValueError, OverflowError):
        return None


def write(area: Area, at: datetime) -> bytes:
    """As a phone would send its satellite fix."""
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        '<presence xmlns="urn:ietf:params:xml:ns:pidf" xmlns:gp="urn:ietf:params:xml:ns:pidf:geopriv10"'
        ' xmlns:gml="http://www.opengis.net/gml" xmlns:gs="http://www.opengis.net/pidflo/1.0"'
        ' entity="pres:caller@kopis.invalid"><tuple id="phone"><status><gp:geopriv>'
        f"<gp:location-info>{_shape(area)}</gp:location-info><gp:usage-rules/><gp:method>GPS</gp:method>"
        f"</gp:geopriv></status><timestamp>{at.isoformat()}</timestamp></tuple></presence>"
    ).encode()


def _shape(area: Area) -> str:
    system = f'srsName="urn:ogc:def:crs:EPSG::{_WGS84}"'
    if area.radius:
        radius = f'<gs:radius uom="urn:ogc:def:uom:EPSG::{_METRE}">{area.radius}</gs:radius>'
        return f"<gs:Circle {system}>{_position(area.centre)}{radius}</gs:Circle>"
    if area.outline:
        corners = "".join(map(_position, (*area.outline, area.outline[0])))
        ring = f"<gml:exterior><gml:LinearRing>{corners}</gml:LinearRing></gml:exterior>"
        return f"<gml:Polygon {system}>{ring}</gml:Polygon>"
    return f"<gml:Point {system}>{_position(area.centre)}</gml:Point>"


def _position(point: Point) -> str:
    return f"<gml:pos>{point.latitude} {point.longitude}</gml:pos>"


def part_of(area: Area, at: datetime) -> Part:
    return Part(TYPE, write(area, at), "position@kopis.invalid", "by-reference;handling=optional")


def pointing_to(parts: Iterable[Part]) -> Headers:
    """The Geolocation headers for the positions among these parts (RFC 6442, 4.1)."""
    return tuple(
        ("Geolocation", part.reference) for part in parts if part.content_type == TYPE and part.content_id
    )
