"""What is known by a number or by its coordinates, and so needs no guessing."""

import re
from contextlib import suppress

import numpy as np
import shapely

from kopis.centre.places.models import Point
from kopis.centre.places.queries import locate
from kopis.centre.places.search.index import Found
from kopis.centre.places.search.mapped import MapIndex
from kopis.geo.coordinates import BadPoint, coordinates_in, read_position
from kopis.geo.distance import kilometres
from kopis.geo.gazetteer import folded
from kopis.geo.maps.mercator import Position, point_of, position_of

_CODED = (Point.Kind.RESCUE_POINT.value, Point.Kind.LEVEL_CROSSING.value)
_CODE = re.compile(r"\b(?=([A-Z]{1,4})[ -]?(\d{1,5})\b)")
_SURELY_A_CODE = re.compile(r"\bp\d{3,5}\b|zachrany|traumabod")
_LINK = re.compile(r"https?://|\bgeo:|\bwww\.|\b[a-z.]+\.(?:cz|com|org|gl)/")
_EXACT, _WORDS = re.compile(r"\d\d(?:[.,]\d{2,}|°)"), re.compile(r"(?i)\b(?:[^\W\d]{2,}|[aku])\b[.,:]?")
_SAME_KM = 0.2  # a crossing has a node for each track


def place_at(position: Position, mapped: MapIndex | None) -> str:
    if mapped and shapely.contains_xy(shapely.Polygon(mapped.file.facts.outline), *position[::-1]):
        return mapped.place_at(*point_of(position).tolist())
    return location.place if (location := locate(*position)) else ""


def by_coordinates(text: str, mapped: MapIndex | None) -> list[Found] | None:
    """`None` if it has none. Abroad they must be plain degrees, and on the map."""
    is_link, is_exact = bool(_LINK.search(text)), len(_EXACT.findall(text)) > 1
    bare = (
        text[link.start() :].split()[0]
        if (link := _LINK.search(text))
        else _WORDS.sub(" ", text)
        if is_exact
        else text
    )
    with suppress(BadPoint):
        point = read_position(bare)
        position = round(point.latitude, 6), round(point.longitude, 6)
        return [Found(place_at(position, mapped), "", *position, "coordinates")]
    for halves in coordinates_in(bare) if mapped else ():
        if all(re.fullmatch(r"-?\d{1,3}\.\d+", half) for half in halves):
            latitude, longitude = map(float, halves)
            if abs(latitude) < 90 and (place := place_at((latitude, longitude), mapped)):
                return [Found(place, "", latitude, longitude, "coordinates")]
    return [] if is_link or is_exact else None


def by_code(text: str, mapped: MapIndex | None) -> list[Found] | None:
    """`P6390` or `bod záchrany ji 012`. The centre's own word goes before the map's."""
    text = re.sub(r"prejezd\w* (?:c\. ?)?(?=\d)", "p", folded(text))
    if not (codes := [letters + digits for letters, digits in _CODE.findall(text.upper())][:4]):
        return None
    own = Point.objects.filter(code__in=codes, kind__in=_CODED).order_by("id")
    rows = [(one.kind, one.name, (one.latitude, one.longitude)) for one in own[:20]]
    query = "SELECT kind, name, x, y FROM marks WHERE code = ? AND kind IN (?, ?) LIMIT 20"
    for code in codes:
        marks = mapped.file.rows(query, code, *_CODED) if mapped else []
        rows += [(kind, name, position_of(x, y)) for kind, name, x, y in marks]
    found = []
    for at, (kind, name, position) in enumerate(rows):
        earlier = np.array([there for *_, there in rows[:at]]).reshape(-1, 2)
        if not (kilometres(*position, *earlier.T) < _SAME_KM).any():
            found.append(Found(place_at(position, mapped), name, *position, kind))
    return found if found or _SURELY_A_CODE.search(text) else None
