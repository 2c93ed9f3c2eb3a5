"""A road's kilometre or exit, with its direction: `D1 112 Brno`, `exit 112`, `I/38 km 160`."""

import re
from collections.abc import Collection, Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import shapely
from django.utils.formats import number_format
from django.utils.translation import gettext as _

from kopis.centre.places import maps
from kopis.centre.places.models import Point
from kopis.centre.places.queries import locate
from kopis.centre.places.search.exact import place_at
from kopis.centre.places.search.headings import heading_in, town_ahead
from kopis.centre.places.search.index import Found
from kopis.centre.places.search.mapped import MapIndex
from kopis.geo.gazetteer import folded
from kopis.geo.maps.file import MapFile
from kopis.geo.maps.kilometres import Line, Side, kilometre_at, point_at, sides_at
from kopis.geo.maps.mercator import Array, Position, metres_in_a_unit, point_of, position_of
from kopis.geo.maps.tags import road_number

_KM = r"\d{1,3}(?:[.,]\d{1,3})?"
_ROAD = re.compile(r"\b(?:[aders] ?\d{1,2}|i{1,3} ?/ ?\d{1,5})\b")
_BARE_ROAD = re.compile(r"(?<![\d.,])\d{1,5}\b(?![.,]\d)")
_EXIT = re.compile(r"\b(?:exit|sjezd|vyjezd|najezd)\w* ?(?:c\. ?)?(\d{1,3}[a-c]?)\b")
_KILOMETRES = [
    re.compile(form)
    for form in (rf"\b(?:km|kilometr\w*)\.? ?({_KM})\b", rf"\b({_KM})\.? ?(?:km|kilometr\w*)\b")
]
_LEADING_ROAD = re.compile(r"^\d{1,5}(?= (?:km|exit))")
_ON_THE_ROAD, _BESIDE = 30, 50
_SAME_WAY = 0.7  # the cosine of 45°
_ANY_NUMBER = re.compile(rf"\b({_KM})\b")


def by_road(text: str, mapped: MapIndex | None) -> list[Found] | None:
    """`None` unless it names a road's kilometre or an exit, known or not."""
    is_motorway = "dalnic" in (text := folded(text[:200]))
    road, text = _take(_ROAD, text)
    exit_, text = _take(_EXIT, text)
    km = ""
    for form in (*_KILOMETRES, *[_ANY_NUMBER] * bool(road)):
        km, text = (km, text) if km or exit_ else _take(form, text)
    if not (km or exit_):
        return None
    is_certain = bool(exit_ or is_motorway or re.match("[de]|i+ ?/", road))
    road, text = (road, text) if road else _take(_BARE_ROAD, text)
    file, found, heading = mapped.file if mapped else None, [], heading_in(text, mapped)
    if exit_:
        spots = list(_exits(file, road_number(road), exit_.upper()))
    else:
        numbers = [road_number(road)] if road else _motorways(file) if is_motorway else []
        spots = [spot for number in numbers for spot in _kilometres(file, number, km)]
    for number, name, kind, side, is_estimated in spots:
        is_meant = heading is not None and side.leads_to(heading.point) != heading.is_origin
        towards = heading.name if heading and is_meant and not heading.is_origin else town_ahead(side)
        name = f"{road.upper().replace(' ', '') if '/' in road else number} {name}"
        address = _("{road} towards {town}").format(road=name, town=towards) if towards else name
        position = position_of(*side.point)
        found.append(
            (not is_meant, Found(place_at(position, mapped), address, *position, kind, is_estimated))
        )
    return (
        [one for _is_other, one in sorted(found, key=lambda pair: pair[0])] if found or is_certain else None
    )


class RoadSpot(NamedTuple):
    """`side` is the carriageway that the position is on, if the map tells."""

    road: str
    km: float
    words: str
    side: Side | None


def spot_of(address: str, position: Position | None, roads: Collection[str]) -> RoadSpot | None:
    """Where on one of these roads an incident is: by its address, or by a position on the road itself."""
    if not roads:
        return None
    file, point = maps.current(), point_of(position) if position else None
    written, text = _take(_ROAD, folded(address))
    written, text = (written, text) if written else _take(_LEADING_ROAD, text)
    km = next(filter(None, (_take(form, text)[0] for form in (*_KILOMETRES, _EXIT))), "")
    if km and (road := road_number(written)) in roads:
        side = _side_at(point, _lines(file, road)) if point is not None else None
        return RoadSpot(road, float(km.rstrip("abc").replace(",", ".")), text, side)
    for road in roads if file and point is not None else ():
        assert point is not None
        if (side := _side_at(point, _lines(file, road))) and (at := kilometre_at(point, _posts(file, road))):
            return RoadSpot(road, at, text, side)
    return None


class Carriageway(NamedTuple):
    address: str
    position: Position


def carriageway_at(position: Position, bearing: float) -> Carriageway | None:
    """That of a motorway which leads this way. A satellite's error is wider than the central reservation."""
    file, point, angle = maps.current(), point_of(position), np.radians(bearing)
    north = point_of((position[0] + 0.01, position[1])) - point
    heading = np.array([np.sin(angle), np.sign(north[1]) * np.cos(angle)])
    sides = [
        (float(np.hypot(*(side.point - point))) * metres_in_a_unit(point[1]), road, side)
        for road in _motorways(file)
        for side in sides_at(point, _lines(file, road))
        if side.line and side.course(_BESIDE) @ heading > _SAME_WAY
    ]
    metres, road, side = min(sides, key=lambda one: one[0], default=(np.inf, "", None))
    if not side or metres > _BESIDE:
        return None
    km = kilometre_at(side.point, _posts(file, road))
    name = road if km is None else f"{road} km {number_format(round(km, 1))}"
    address = _("{road} towards {town}").format(road=name, town=town) if (town := town_ahead(side)) else name
    return Carriageway(address, position_of(*side.point))


def leads_to(spot: RoadSpot, town: str) -> bool | None:
    """Whether its carriageway does; `None` if that can't be told."""
    if spot.side and spot.side.line and (heading := heading_in(folded(town), None)):
        return spot.side.leads_to(heading.point)
    return True if re.search(rf"\b{re.escape(folded(town))}\b", spot.words) else None


def _side_at(point: Array, lines: list[Line]) -> Side | None:
    gaps = shapely.distance(shapely.Point(point), [line.shape for line in lines])
    if not lines or gaps.min() * metres_in_a_unit(point[1]) > _ON_THE_ROAD:
        return None
    nearest = lines[gaps.argmin()]
    return Side(point, nearest.shape if nearest.is_one_way else None)


def _posts(file: MapFile | None, road: str) -> list[tuple[float, Array]]:
    """The centre's own, and the map's others."""
    own = Point.objects.filter(code=road, kind=Point.Kind.KILOMETRE).values_list(
        "km", "latitude", "longitude"
    )
    posts = [(number or 0, point_of((latitude, longitude))) for number, latitude, longitude in own]
    taken = {number for number, _point in posts}
    return posts + [post for post in _marks(file, road, "kilometre") if post[0] not in taken]


def _motorways(file: MapFile | None) -> list[str]:
    return (
        [number for (number,) in file.rows("SELECT DISTINCT number FROM roads WHERE number GLOB 'D*'")]
        if file
        else []
    )


def _take(form: re.Pattern[str], text: str) -> tuple[str, str]:
    if not (found := form.search(text)):
        return "", text
    return found[found.lastindex or 0], f"{text[: found.start()]} {text[found.end() :]}"


def _exits(file: MapFile | None, road: str, code: str) -> Iterator[tuple[str, str, str, Side, bool]]:
    query = "SELECT road, name, x, y FROM marks WHERE code = ? AND kind = 'exit' AND ? IN ('', road) LIMIT 20"
    for number, name, *point in file.rows(query, code, road) if file else ():
        yield (
            number,
            f"exit {code} {name}".strip(),
            "exit",
            sides_at(np.array(point, float), _lines(file, number))[0],
            False,
        )


def _kilometres(file: MapFile | None, road: str, written: str) -> Iterator[tuple[str, str, str, Side, bool]]:
    km, lines = float(written.replace(",", ".")), _lines(file, road)
    found = point_at(km, _posts(file, road), lines)
    # A Czech exit has the number of its kilometre.
    if (
        not found
        and (rough := point_at(km, _marks(file, road, "exit"), lines))
        and locate(*position_of(*rough[0]))
    ):
        found = rough[0], True
    for side in sides_at(found[0], lines) if found else ():
        yield road, f"km {written}", "kilometre", side, bool(found and found[1])


def _marks(file: MapFile | None, road: str, kind: str) -> list[tuple[float, Array]]:
    rows = file.rows("SELECT code, x, y FROM marks WHERE road = ? AND kind = ?", road, kind) if file else []
    return [
        (float(code), np.array([x, y], float)) for code, x, y in rows if re.fullmatch(r"\d+(\.\d+)?", code)
    ]


@lru_cache(50)
def _lines(file: MapFile | None, road: str) -> list[Line]:
    rows = file.rows("SELECT shape, is_one_way FROM roads WHERE number = ?", road) if file else []
    return [Line(shapely.LineString(shapely.from_wkb(shape)), bool(is_one_way)) for shape, is_one_way in rows]
