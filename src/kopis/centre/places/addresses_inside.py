"""The addresses in an area: RÚIAN's, and the map's where no register has the town."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from kopis.centre.places import maps, people
from kopis.centre.places.houses import MILLIONTHS, located
from kopis.centre.places.models import Point
from kopis.centre.places.towns import towns
from kopis.geo.distance import kilometres
from kopis.geo.maps.mercator import Array, Position, metres_in_a_unit, point_of, unproject

_FARTHEST_HOUSE_METRES = 20_000  # from the middle of its town


class Address(NamedTuple):
    metres: float
    label: str
    position: Position
    note: str = ""


class Inside(NamedTuple):
    """`addresses` are the nearest of `total`."""

    addresses: list[Address]
    total: int
    people: int


def inside(area: BaseGeometry, centre: Position, most: int) -> Inside:
    shapely.prepare(area)
    left, bottom, right, top = area.bounds
    found, count, named = list(_objects(area, centre)), 0, set()
    count += len(found)
    for book in towns().books.values():
        west, south, east, north = book.streets[0].bounds if book.streets else (0, 0, 0, 0)
        if west <= right and east >= left and south <= top and north >= bottom:
            named.add(book.name)
            rows = located(book.houses.rows)
            degrees = np.c_[rows["longitude"], rows["latitude"]] / MILLIONTHS
            total, nearest = _nearest(area, centre, degrees, most)
            count += total
            found += [
                Address(far, f"{book.name}, {book.houses.spelt(rows[at], book.name)}", there)
                for at, far, there in nearest
            ]
    if rows_of_map := [row for row in _of_the_map(area) if row[0] not in named]:
        total, nearest = _nearest(area, centre, unproject(np.array([row[3:] for row in rows_of_map])), most)
        count += total
        found += [Address(far, _spelt(*rows_of_map[at][:3]), there) for at, far, there in nearest]
    return Inside(sorted(found)[:most], count, _residents(area))


def _nearest(
    area: BaseGeometry, centre: Position, degrees: Array, most: int
) -> tuple[int, list[tuple[int, float, Position]]]:
    """How many are inside; and the rows, metres from the centre and positions of the nearest."""
    rows = np.flatnonzero(shapely.intersects_xy(area, *degrees.T))
    metres = 1000 * kilometres(*centre, degrees[rows, 1], degrees[rows, 0])
    return len(rows), [
        (
            int(rows[at]),
            float(metres[at]),
            (round(float(degrees[rows[at], 1]), 6), round(float(degrees[rows[at], 0]), 6)),
        )
        for at in metres.argsort()[:most]
    ]


def _objects(area: BaseGeometry, centre: Position) -> Iterator[Address]:
    west, south, east, north = area.bounds
    for point in Point.objects.filter(
        kind=Point.Kind.OBJECT, latitude__range=(south, north), longitude__range=(west, east)
    ):
        if shapely.intersects_xy(area, point.longitude, point.latitude):
            there = point.latitude, point.longitude
            yield Address(1000 * float(kilometres(*centre, *there)), point.name, there, point.note)


def _of_the_map(area: BaseGeometry) -> list[tuple[str, str, str, int, int]]:
    if not (file := maps.current()):
        return []
    west, south, east, north = area.bounds
    (left, top), (right, bottom) = point_of((north, west)).tolist(), point_of((south, east)).tolist()
    query = (
        "SELECT towns.name, houses.name, written, houses.x, houses.y FROM towns CROSS JOIN houses"
        " ON town = id"
        " WHERE towns.x BETWEEN ?1 - ?5 AND ?2 + ?5 AND towns.y BETWEEN ?3 - ?5 AND ?4 + ?5"
        " AND houses.x BETWEEN ?1 AND ?2 AND houses.y BETWEEN ?3 AND ?4"
    )
    return file.rows(query, left, right, top, bottom, _FARTHEST_HOUSE_METRES / metres_in_a_unit(top))


def _spelt(town: str, street: str, number: str) -> str:
    return f"{town} {number}" if street == town else f"{town}, {street} {number}"


def _residents(area: BaseGeometry) -> int:
    return round(
        sum(
            one.town.population
            * one.weights[shapely.intersects_xy(area, one.longitudes, one.latitudes)].sum()
            / one.weights.sum()
            for one in people.communities_around(area)
            if one.town.population
        )
    )
