"""A town, with the points where its people live."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from kopis.geo.distance import metres_in_a_degree
from kopis.geo.residents import Floats, Source, Town, known_towns

_POINTS_ACROSS = 40
# A siren in a town this near to an area may be the one that serves it.
_NEIGHBOURHOOD_M = 3000


@dataclass(frozen=True, slots=True, eq=False)
class Community:
    """Its people are shared among the points by their `weights`."""

    town: Town
    latitudes: Floats
    longitudes: Floats
    weights: Floats
    has_addresses: bool = False
    border: BaseGeometry | None = None

    @classmethod
    def around_centre(cls, town: Town, border: BaseGeometry | None = None) -> Self:
        latitudes, longitudes = town.spread()
        if border and (inside := shapely.intersects_xy(border, longitudes, latitudes)).any():
            latitudes, longitudes = latitudes[inside], longitudes[inside]
        return cls(town, latitudes, longitudes, np.ones(len(latitudes)), border=border)

    @classmethod
    def all_over(cls, border: BaseGeometry, name: str, code: str, population: int | None) -> Self:
        """Without a `population`, it has that of the gazetteer's places inside it."""
        west, south, east, north = border.bounds
        steps = (np.arange(_POINTS_ACROSS) + 0.5) / _POINTS_ACROSS
        x, y = np.meshgrid(west + steps * (east - west), south + steps * (north - south))
        inside, middle = shapely.intersects_xy(border, x, y), border.point_on_surface()
        source = Source.IMPORTED
        if population is None:
            near = (
                town
                for town in known_towns()
                if south < town.latitude < north and west < town.longitude < east
            )
            population = sum(
                t.population for t in near if shapely.intersects_xy(border, t.longitude, t.latitude)
            )
            source = Source.GAZETTEER if population else Source.UNKNOWN
        town = Town(name or code, middle.y, middle.x, population, source, code)
        return cls(
            town,
            np.r_[y[inside], middle.y],
            np.r_[x[inside], middle.x],
            np.ones(inside.sum() + 1),
            border=border,
        )

    @staticmethod
    def may_touch(towns: Iterable[Town], area: BaseGeometry) -> list[Town]:
        west, south, east, north = area.bounds
        wide, high = map(float, metres_in_a_degree(north))
        return [
            town
            for town in towns
            if max(west - town.longitude, town.longitude - east) * wide < town.radius_m + _NEIGHBOURHOOD_M
            and max(south - town.latitude, town.latitude - north) * high < town.radius_m + _NEIGHBOURHOOD_M
        ]


def known_communities(area: BaseGeometry) -> list[Community]:
    """The gazetteer's places in and around an area."""
    return [
        Community.around_centre(town) for town in Community.may_touch(known_towns(), area) if town.population
    ]
