"""How many people live where."""

from collections.abc import Iterable, Sequence

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from kopis.centre.places import revision
from kopis.centre.places.atlas import atlas, border_of
from kopis.centre.places.houses import homes, unpacked_cells
from kopis.centre.places.models import Directory
from kopis.centre.places.towns import Book, towns
from kopis.geo.acoustics import Surroundings, sound_of
from kopis.geo.coverage import Community
from kopis.geo.residents import Cells, PeopleGrid, Town, cells_of, land_of
from kopis.geo.shapes import disc
from kopis.geo.sirens import Sounding

_NEAR_DEGREES = 0.02


def in_earshot(sirens: Iterable[Sounding]) -> float:
    """The people who live where any of these is loud enough."""
    usual = Surroundings()
    discs = [
        (one.latitude, one.longitude, sound.reach_m(usual)) for one in sirens if (sound := sound_of(one))
    ]
    return grid().within(*zip(*discs, strict=True)) if discs else 0


@revision.kept
def grid() -> PeopleGrid:
    stored = dict(Directory.objects.values_list("municipality", "addresses__cells"))
    return PeopleGrid.of(
        (unpacked_cells(cells) if (cells := stored.get(town.code)) else _spread(town), town.population)
        for town in towns().towns
        if town.population
    )


def communities_around(area: BaseGeometry) -> list[Community]:
    """The towns in and beside an area, each with its addresses and its border if those are imported."""
    known, borders = towns(), atlas().municipalities
    inhabited = [town for town in known.towns if town.code or town.population]
    extents = [
        borders[town.code][-4:] if town.code in borders else _extent(town, known.books) for town in inhabited
    ]
    near = shapely.STRtree(shapely.box(*np.array(extents).T)).query(area, "dwithin", _NEAR_DEGREES)
    return [
        _community(town, known.books.get(town.code), border_of(town.code) if town.code in borders else None)
        for town in map(inhabited.__getitem__, sorted(near))
    ]


def built_up(area: BaseGeometry, communities: Sequence[Community]) -> BaseGeometry:
    """The part of an area where people live for good (JSVV 2.1.8), and so without the cottages."""
    parts = shapely.get_parts([_land(community) for community in communities])
    tree = shapely.STRtree(parts)
    inside = tree.query(area, "contains")
    cut = shapely.get_parts(
        shapely.intersection(parts[np.setdiff1d(tree.query(area, "intersects"), inside)], area)
    )
    return shapely.disjoint_subset_union_all([*parts[inside], *cut[shapely.area(cut) > 0]])


def land_of_town(town: Town) -> BaseGeometry:
    return _land(_community(town, towns().books.get(town.code), None))


def _extent(town: Town, books: dict[str, Book]) -> Sequence[float]:
    if (book := books.get(town.code)) and book.streets:
        return book.streets[0].bounds
    wide, high = town.radius_m / 68_000, town.radius_m / 111_000
    return town.longitude - wide, town.latitude - high, town.longitude + wide, town.latitude + high


def _community(town: Town, book: Book | None, border: BaseGeometry | None) -> Community:
    if book and book.streets:
        return Community(town, *homes(book.houses.rows), has_addresses=True, border=border)
    return Community.around_centre(town, border)


def _land(community: Community) -> BaseGeometry:
    if not community.has_addresses:
        land = disc(community.town.latitude, community.town.longitude, community.town.radius_m)
        return land & community.border if community.border else land
    lived_in = community.weights == 1
    return land_of(
        cells_of(community.latitudes[lived_in], community.longitudes[lived_in], community.weights[lived_in])[
            0
        ]
    )


def _spread(town: Town) -> Cells:
    latitudes, longitudes = town.spread()
    return cells_of(latitudes, longitudes, np.ones(len(latitudes)))
