"""Points as people and machines write them, repaired where only one reading lies in Czechia."""

import re
from contextlib import suppress
from dataclasses import dataclass
from enum import StrEnum
from functools import lru_cache
from typing import TYPE_CHECKING
from urllib.parse import unquote_plus

from kopis.errors import KopisError

if TYPE_CHECKING:
    from pyproj import Transformer

__all__ = [
    "S_JTSK",
    "WGS_84",
    "BadPoint",
    "Point",
    "Repair",
    "coordinates_in",
    "read_point",
    "read_position",
    "transformer",
]

WGS_84 = 4326
S_JTSK = 5514

# The country with a margin. Its two axes do not overlap in either system, which makes a repair certain.
_EXTENTS = {
    WGS_84: ((11.9, 19.1), (48.4, 51.2)),
    S_JTSK: ((415_000, 918_000), (922_000, 1_245_000)),
}
# Codes of the same coordinates. EPSG:2065 and 5513 are S-JTSK with both signs positive.
_SAME_AS = {4258: WGS_84, 4979: WGS_84, 2065: S_JTSK, 5221: S_JTSK, 5513: S_JTSK, 102067: S_JTSK}
_POSITIVE = (2065, 5513)
_NAMES = {"wgs84": WGS_84, "gps": WGS_84, "sjtsk": S_JTSK, "jtsk": S_JTSK}

_HEMISPHERE = re.compile(r"^[NE]\s*|\s*(?:[NE]|s\. ?š\.|v\. ?d\.)$", re.IGNORECASE)
_GROUPED = re.compile(r"-?\d{1,3}(?P<mark>[ .,'])\d{3}(?:(?P=mark)\d{3})*(?:(?!(?P=mark))[.,]\d+)?")
_DECIMAL = re.compile(r"[-+]?\d+(?:\.\d*)?(?:[eE][-+]?\d{1,2})?")
_SEXAGESIMAL = re.compile(
    r"(\d\d)[°º ] ?([0-5]?\d(?:\.\d+)?)(?:['′´’ ] ?(?:([0-5]?\d(?:\.\d+)?)[\"″”'´]*)?)?"
)
_DEGREES = r"(-?\d{1,3}\.\d+)"
# The mark of a map's link goes before the middle of its view.
_IN_LINKS = tuple(
    re.compile(
        pattern.format(north=_DEGREES.replace("(", "(?P<north>"), east=_DEGREES.replace("(", "(?P<east>"))
    )
    for pattern in (
        r"!3d{north}!4d{east}(?<=\d{{4}})",
        r"mlat={north}&mlon={east}",
        r"[?&]id={east},{north}",
        r"[?&](?:q|query|ll|daddr|destination|coordinate)=(?:loc:)?{north}, ?{east}",
        r"(?:/place/|/search/|geo:){north}, ?{east}",
        r"[?&]x={east}&y={north}",
        r"[?&]y={north}&x={east}",
        r"[?&]lat={north}&(?:lon|lng)={east}",
        r"(?:@|map=[\d.]+/|cp=){north}[,/~]{east}",
    )
)
_LABEL = re.compile(
    r"\b(?:gps|wgs ?84|s-?jtsk|souřadnice|lat(?:itude)?|lon(?:gitude)?|lng"
    r"|[xy](?= ?[=:\d-]))\s*[=:]?|[()\[\]]",
    re.IGNORECASE,
)
_BETWEEN = re.compile(r"\s*[;,/]\s*|\s+|(?<=[N\"″])(?=\d)|(?<=[\d'\"″°])(?=E)")


class Repair(StrEnum):
    NOTATION = "notation"  # a decimal comma, grouped digits, minutes and seconds
    SWAPPED = "swapped"
    SIGN = "sign"
    SYSTEM = "system"  # the numbers are not in the system that was named


class BadPoint(KopisError):
    """No reading of the coordinates is certain."""


@dataclass(frozen=True, slots=True)
class Point:
    """In WGS 84."""

    latitude: float
    longitude: float
    repairs: tuple[Repair, ...] = ()


def read_point(latitude: str | float, longitude: str | float, system: str | int | None = None) -> Point:
    """A point in Czechia. In a projected system the longitude is the easting, in S-JTSK called Y.

    `system` is an EPSG code. Without one, the size of the numbers tells WGS 84 from S-JTSK.
    """
    (north, north_is_plain), (east, east_is_plain) = _number(latitude), _number(longitude)
    named = _code(system) if system else None
    point = _in_another_system(north, east, named) or _by_size(north, east, named)
    if point is None:
        where = f" in {system}" if system else ""
        raise BadPoint(f"the coordinates {latitude}, {longitude}{where} are not in Czechia")
    notation = () if north_is_plain and east_is_plain else (Repair.NOTATION,)
    return Point(point.latitude, point.longitude, notation + point.repairs)


def read_position(text: str) -> Point:
    """A point in Czechia from one text: two coordinates in any usual notation, or a map's link."""
    points = set()
    for latitude, longitude in coordinates_in(text):
        with suppress(BadPoint):
            points.add(read_point(latitude, longitude))
    if len({(point.latitude, point.longitude) for point in points}) != 1:
        raise BadPoint(f"{text[:80]!r} is not one point in Czechia")
    return points.pop()


def coordinates_in(text: str) -> list[tuple[str, str]]:
    """Each way in which it might be two coordinates."""
    if re.match(r"\s*(https?:|geo:|www\.|[a-z.]+\.[a-z]{2,3}/)", text):
        link = unquote_plus(text)
        return [(found["north"], found["east"]) for form in _IN_LINKS if (found := form.search(link))][:1]
    bare = _LABEL.sub(" ", text[:100]).strip()
    halves = (
        (bare[: gap.start()].strip(" ,;"), bare[gap.end() :].strip(" ,;")) for gap in _BETWEEN.finditer(bare)
    )
    # A whole degree is more likely a house's number.
    return [pair for pair in halves if min(map(len, pair)) > 2]


@lru_cache(maxsize=32)
def transformer(epsg: int) -> "Transformer":
    """From a system to WGS 84. Its `transform` takes eastings and northings, singly or as arrays."""
    from pyproj import CRS, Transformer
    from pyproj.exceptions import ProjError

    try:
        system = CRS.from_epsg(epsg)
        if system.is_geographic or system.is_projected:
            return Transformer.from_crs(system, WGS_84, always_xy=True)
    except ProjError:
        pass
    raise BadPoint(f"EPSG:{epsg} is not a known system of coordinates")


def _number(value: str | float) -> tuple[float, bool]:
    """The value, and whether it was written as a plain decimal number."""
    written = " ".join(str(value).split())
    text = _HEMISPHERE.sub("", written[:80].replace("−", "-").replace("–", "-")).removesuffix("°")
    # Two digits before a lone mark are degrees: 49,416 is no number of thousands.
    if (grouped := _GROUPED.fullmatch(text)) and not re.fullmatch(r"-?\d\d[.,]\d{3}", text):
        text = text.replace(grouped["mark"], "")
    text = text.replace(",", ".")
    if _DECIMAL.fullmatch(text):
        return float(text), text == written
    if parts := _SEXAGESIMAL.fullmatch(text):
        degrees, minutes, seconds = (float(part or 0) for part in parts.groups())
        return degrees + minutes / 60 + seconds / 3600, False
    raise BadPoint(f"{written[:80]!r} is not a coordinate" if written else "a coordinate is missing")


def _code(system: str | int) -> int:
    """0 for a name that means nothing."""
    name = re.sub(r"[\s_-]", "", str(system).lower())
    digits = re.fullmatch(r"(?:.*(?:epsg|esri)\D*(?:0/)?)?(\d{4,6})(?:\.0)?", name[:80])
    return int(digits[1]) if digits else _NAMES.get(name, 0)


def _in_another_system(north: float, east: float, named: int | None) -> Point | None:
    if not named or named in _EXTENTS or named in _SAME_AS:
        return None
    try:
        transform = transformer(named).transform
    except BadPoint:
        return None
    for easting, northing, repairs in ((east, north, ()), (north, east, (Repair.SWAPPED,))):
        longitude, latitude = transform(easting, northing)
        if _fits(WGS_84, longitude, latitude):
            return Point(latitude, longitude, repairs)
    return None


def _by_size(north: float, east: float, named: int | None) -> Point | None:
    easting, northing = sorted((abs(east), abs(north)))
    system = next((system for system in _EXTENTS if _fits(system, easting, northing)), None)
    if system is None:
        return None
    should_be_negative = system == S_JTSK and named not in _POSITIVE
    needed = {
        Repair.SWAPPED: abs(east) > abs(north),
        Repair.SIGN: (east < 0, north < 0) != (should_be_negative, should_be_negative),
        Repair.SYSTEM: named is not None and _SAME_AS.get(named, named) != system,
    }
    if system == S_JTSK:
        easting, northing = transformer(S_JTSK).transform(-easting, -northing)
    return Point(northing, easting, tuple(repair for repair, is_needed in needed.items() if is_needed))


def _fits(system: int, easting: float, northing: float) -> bool:
    (west, east), (south, north) = _EXTENTS[system]
    return west <= easting <= east and south <= northing <= north
