"""MLP's eleven shapes, each read into its approximation (SMS 112, 4.3.2.4)."""

import math
import re
from enum import StrEnum
from xml.etree.ElementTree import Element

from kopis.errors import KopisError
from kopis.protocols.mlp.areas import Area, Point, circle, rectangle, sector

_DEGREES = re.compile(r"([-+]?\d+(?:\.\d+)?)(?:\s+(\d+(?:\.\d+)?))?(?:\s+(\d+(?:\.\d+)?))?\s*([NSEW]?)")
_MARGINS = {
    "Box": 0,
    "LinearRing": 0,
    "Polygon": 0,
    "MultiPolygon": 0,
    "LineString": 0.1,
    "MultiLineString": 0.1,
    "MultiPoint": 0.1,
}
_METRES = {"meter": 1, "metre": 1, "kilometer": 1000, "kilometre": 1000}
_WIDEST_METRES = 1_000_000


class MlpError(KopisError):
    """The answer is not MLP, or the server refused the request."""


class StopAngle(StrEnum):
    """What an operator means by an arc's `stopAngle`."""

    BEARING = "bearing"
    WIDTH = "width"


def read_shape(shape: Element, stop_angle: StopAngle) -> Area:
    points = [_point(coord) for coord in shape.iter("coord")]
    if not points:
        raise MlpError("the shape has no coordinates")
    match shape.tag:
        case "Point":
            return Area(points[0])
        case "CircularArea":
            return _circle(points[0], _metres(shape, "radius"))
        case "EllipticalArea":
            return _circle(points[0], max(_metres(shape, "semiMajor"), _metres(shape, "semiMinor")))
        case "CircularArcArea":
            start, stop = _degrees(shape, "startAngle"), _degrees(shape, "stopAngle")
            width = stop if stop_angle is StopAngle.WIDTH else (stop - start) % 360
            return sector(points[0], _metres(shape, "inRadius") + _metres(shape, "outRadius"), start, width)
        case name if name in _MARGINS:
            return rectangle(points, _MARGINS[name])
    raise MlpError(f"{shape.tag[:40]} is not a shape")


def _circle(centre: Point, radius: float) -> Area:
    return circle(centre, radius) if radius else Area(centre)


def _point(coord: Element) -> Point:
    """X is the latitude."""
    return Point(_coordinate(coord.findtext("X", ""), 90), _coordinate(coord.findtext("Y", ""), 180))


def _coordinate(text: str, limit: float) -> float:
    if found := _DEGREES.fullmatch(text.strip().upper()):
        size = abs(float(found[1])) + float(found[2] or 0) / 60 + float(found[3] or 0) / 3600
        if size <= limit:
            return -size if found[1].startswith("-") or found[4] in ("S", "W") else size
    raise MlpError("a coordinate is not in degrees")


def _metres(shape: Element, name: str) -> float:
    unit = _METRES.get(shape.findtext("distanceUnit", "meter").strip().lower(), math.nan)
    metres = _number(shape, name) * unit
    if not 0 <= metres <= _WIDEST_METRES:
        raise MlpError(f"{name} is not a distance in metres")
    return metres


def _degrees(shape: Element, name: str) -> float:
    angle = _number(shape, name)
    if shape.findtext("angularUnit", "").strip().lower() == "radians":
        angle = math.degrees(angle)
    if not abs(angle) <= 720:
        raise MlpError(f"{name} is not an angle")
    return angle


def _number(shape: Element, name: str) -> float:
    try:
        return float(shape.findtext(name, ""))
    except ValueError:
        raise MlpError(f"{name} is not a number") from None
