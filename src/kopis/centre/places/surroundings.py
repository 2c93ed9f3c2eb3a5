"""What a crew should know of a place: the objects there with their notes, and the nearest water."""

from typing import NamedTuple

from django.utils.translation import gettext_lazy as _

from kopis.centre.places import maps
from kopis.centre.places.imports.points import MOST_RADIUS
from kopis.centre.places.models import Point
from kopis.geo.distance import kilometres, metres_in_a_degree
from kopis.geo.maps.mercator import Position, metres_in_a_unit, point_of, position_of

_OBJECT_METRES, _HYDRANT_METRES, _SAME_HYDRANT_METRES = 200, 1000, 10
_AT_METRES = 30
_MOST_OBJECTS, _MOST_HYDRANTS = 6, 3
_HYDRANTS = {
    "pillar": _("above ground"),
    "underground": _("underground"),
    "suction_point": _("suction point"),
}


class Near(NamedTuple):
    metres: float
    name: str
    note: str
    position: Position


def objects_near(here: Position) -> list[Near]:
    points = _own(Point.Kind.OBJECT, here, _OBJECT_METRES + MOST_RADIUS)
    near = (one for point, one in points if point.note and one.metres <= _OBJECT_METRES + point.radius)
    return sorted(near)[:_MOST_OBJECTS]


def objects_at(here: Position) -> list[str]:
    """The names of those that reach here, the nearest first."""
    points = _own(Point.Kind.OBJECT, here, _AT_METRES + MOST_RADIUS)
    return [
        one.name for one in sorted(one for point, one in points if one.metres <= _AT_METRES + point.radius)
    ]


def hydrants_near(here: Position) -> list[Near]:
    """Where the centre and the map have the same one, the centre's counts."""
    own = [one for _point, one in _own(Point.Kind.HYDRANT, here, _HYDRANT_METRES)]
    found = sorted(own)[:_MOST_HYDRANTS]
    if file := maps.current():
        (x, y), query = (
            point_of(here).tolist(),
            "SELECT name, code, x, y FROM marks WHERE road = '' AND kind = 'hydrant'",
        )
        query += (
            " AND y BETWEEN ?2 - ?3 AND ?2 + ?3 ORDER BY (x - ?1) * (x - ?1) + (y - ?2) * (y - ?2) LIMIT ?4"
        )
        for kind, diameter, *point in file.rows(
            query, x, y, _HYDRANT_METRES / metres_in_a_unit(y), _MOST_HYDRANTS
        ):
            there, bore = position_of(*point), f"DN {diameter}" if diameter.isdecimal() else diameter
            if all(_metres(there, one.position) > _SAME_HYDRANT_METRES for one in own):
                found.append(Near(_metres(here, there), str(_HYDRANTS.get(kind, "")), bore, there))
    return sorted(one for one in found if one.metres <= _HYDRANT_METRES)[:_MOST_HYDRANTS]


def _own(kind: Point.Kind, here: Position, metres: float) -> list[tuple[Point, Near]]:
    (latitude, longitude), (wide, high) = here, (float(metres / one) for one in metres_in_a_degree(here[0]))
    points = Point.objects.filter(
        kind=kind,
        latitude__range=(latitude - high, latitude + high),
        longitude__range=(longitude - wide, longitude + wide),
    )
    places = ((point, (point.latitude, point.longitude)) for point in points)
    return [(point, Near(_metres(here, there), point.name, point.note, there)) for point, there in places]


def _metres(here: Position, there: Position) -> float:
    return 1000 * float(kilometres(*here, *there))
