"""A road's kilometre or exit, with its direction: `D1 112 Brno`, `exit 112`, `I/38 km 160`."""

import re
from collections.abc import Callable, Iterator
from functools import lru_cache

import numpy as np
import shapely
from django.utils.translation import gettext as _

from kopis.centre.places import revision
from kopis.centre.places.models import Point
from kopis.centre.places.queries import locate
from kopis.centre.places.search.exact import place_at
from kopis.centre.places.search.index import Found
from kopis.centre.places.search.mapped import MapIndex
from kopis.centre.places.towns import towns
from kopis.geo.gazetteer import folded
from kopis.geo.maps.file import MapFile
from kopis.geo.maps.kilometres import Line, Side, point_at, sides_at
from kopis.geo.maps.mercator import Array, metres_in_a_unit, point_of, position_of, project
from kopis.geo.maps.tags import road_number

_KM = r"\d{1,3}(?:[.,]\d{1,3})?"
_ROAD = re.compile(r"\b(?:[adrs] ?\d{1,2}|i{1,3} ?/ ?\d{1,5})\b")
_BARE_ROAD = re.compile(r"(?<![\d.,])\d{1,5}\b(?![.,]\d)")
_EXIT = re.compile(r"\b(?:exit|sjezd|vyjezd|najezd)\w* ?(?:c\. ?)?(\d{1,3}[a-c]?)\b")
_KILOMETRES = [
    re.compile(form)
    for form in (rf"\b(?:km|kilometr\w*)\.? ?({_KM})\b", rf"\b({_KM})\.? ?(?:km|kilometr\w*)\b")
]
_ANY_NUMBER = re.compile(rf"\b({_KM})\b")
_FILLERS = re.compile(
    r"\b(?:smer\w*|towards?|direction|to|na|do|ve?|dalnic\w*|silnic\w*|motorway|road|km|cislo|c)\b|[^a-z ]"
)
_AHEAD, _FARTHEST_METRES = 0.8, 200_000  # the cosine of a town's angle from the road's course

TownFinder = Callable[[str], tuple[str, Array] | None]


def by_road(text: str, mapped: MapIndex | None, find_town: TownFinder) -> Iterator[Found]:
    road, text = _take(_ROAD, folded(text[:200]))
    exit_, text = _take(_EXIT, text)
    km = ""
    for form in (*_KILOMETRES, *[_ANY_NUMBER] * bool(road)):
        km, text = (km, text) if km or exit_ else _take(form, text)
    if not (km or exit_):
        return
    road, text = (road, text) if road else _take(_BARE_ROAD, text)
    goal = find_town(words) if (words := _FILLERS.sub(" ", text).strip()) else None
    file, found = mapped.file if mapped else None, []
    spots = (
        _exits(file, road_number(road), exit_.upper()) if exit_ else _kilometres(file, road_number(road), km)
    )
    for number, name, kind, side, is_estimated in spots:
        is_meant = bool(goal and side.leads_to(goal[1]))
        towards = goal[0] if goal and is_meant else _town_ahead(side)
        name = f"{road.upper().replace(' ', '') if '/' in road else number} {name}"
        address = _("{road} towards {town}").format(road=name, town=towards) if towards else name
        position = position_of(*side.point)
        found.append(
            (not is_meant, Found(place_at(position, mapped), address, *position, kind, is_estimated))
        )
    yield from (one for _is_other, one in sorted(found, key=lambda pair: pair[0]))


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
    if not road:
        return
    km, lines = float(written.replace(",", ".")), _lines(file, road)
    own = Point.objects.filter(code=road, kind=Point.Kind.KILOMETRE).values_list(
        "km", "latitude", "longitude"
    )
    posts = [(number or 0, point_of((latitude, longitude))) for number, latitude, longitude in own]
    taken = {number for number, _point in posts}
    posts += [post for post in _marks(file, road, "kilometre") if post[0] not in taken]
    found = point_at(km, posts, lines)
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


@lru_cache(20)
def _lines(file: MapFile | None, road: str) -> list[Line]:
    rows = file.rows("SELECT shape, is_one_way FROM roads WHERE number = ?", road) if file else []
    return [Line(shapely.LineString(shapely.from_wkb(shape)), bool(is_one_way)) for shape, is_one_way in rows]


def _town_ahead(side: Side) -> str:
    """As on a signpost: a large one, though not too far."""
    if not side.line:
        return ""
    names, points, people = _towns()
    gaps = np.hypot(*(points - side.point).T) + 1
    is_ahead = ((points - side.point) @ side.course() > _AHEAD * gaps) & (
        gaps * metres_in_a_unit(side.point[1]) < _FARTHEST_METRES
    )
    return names[(is_ahead * people / np.sqrt(gaps)).argmax()] if (is_ahead * people).any() else ""


@revision.kept
def _towns() -> tuple[list[str], Array, Array]:
    known = towns().towns
    points = project(np.array([(town.longitude, town.latitude) for town in known]))
    return [town.name for town in known], points, np.array([town.population for town in known])
