"""Shapes of regions and ORPs, and of what an alert names."""

import math
from collections.abc import Iterable
from functools import cached_property, lru_cache

import shapely
from shapely.affinity import scale
from shapely.geometry import shape
from shapely.geometry.base import BaseGeometry

from kopis.centre.cap.models import Hazard
from kopis.centre.places.models import Area
from kopis.geo.gazetteer import folded, settlements
from kopis.geo.orps import ORPS

_DEGREES_A_KILOMETRE = 1 / 111.2
_SQUEEZE = math.cos(math.radians(49.8))
_SEAT_REACH = 0.05
# Degrees by which an outline may be off, by whether it is approximate.
_DOUBT = {True: 0.04, False: 0.003}


class Outlines:
    """One reading of the borders. Until those of ORPs are imported, each is the land nearest to its seat."""

    @cached_property
    def regions(self) -> dict[str, BaseGeometry]:
        return _borders("region")

    @cached_property
    def reaches(self) -> dict[str, BaseGeometry]:
        """With a margin: an alert on a border had better go to both sides than to the wrong one."""
        doubts = dict(Area.objects.filter(kind="region").values_list("code", "approximate"))
        return {
            code: outline.buffer(_DOUBT[doubts[code]], quad_segs=2) for code, outline in self.regions.items()
        }

    @cached_property
    def _imported(self) -> dict[str, BaseGeometry]:
        return _borders("orp")

    def of_orps(self, codes: Iterable[str]) -> list[BaseGeometry]:
        found = (self._imported.get(code) or self._guessed(code) for code in codes)
        return [outline for outline in found if outline]

    def of_hazard(self, hazard: Hazard) -> list[BaseGeometry]:
        """One that names only its region fills it."""
        if hazard.area:
            return [shape(hazard.area)]
        return self.of_orps(hazard.orps) or list(filter(None, [self.regions.get(hazard.region)]))

    def orps_near(self, spot: BaseGeometry, region: str) -> frozenset[str]:
        """With a margin: a town had better get its neighbour's alert than miss its own."""
        codes = [code for code, orp in ORPS.items() if orp.region == region]
        distances = {code: outline.distance(spot) for code in codes for outline in self.of_orps([code])}
        reach = min(distances.values(), default=0) + _DOUBT[not self._imported]
        return frozenset(code for code, distance in distances.items() if distance <= reach)

    def _guessed(self, code: str) -> BaseGeometry | None:
        if code not in ORPS or (region := ORPS[code].region) not in self.regions:
            return None
        return _around_seats(region, self.regions[region]).get(code)


def circle(latitude: float, longitude: float, kilometres: float, corners: int = 32) -> BaseGeometry:
    """Its sides touch the circle from outside, so nothing within is left out."""
    radius = kilometres * _DEGREES_A_KILOMETRE / math.cos(math.pi / corners)
    disc = shapely.Point(longitude, latitude).buffer(radius, quad_segs=corners // 4)
    return scale(disc, xfact=1 / max(math.cos(math.radians(latitude)), 0.01))


def polygons_in(geometry: BaseGeometry) -> list[shapely.Polygon]:
    parts = shapely.get_parts(shapely.get_parts(geometry))
    return [part for part in parts if isinstance(part, shapely.Polygon) and not part.is_empty]


def _borders(kind: str) -> dict[str, BaseGeometry]:
    rows = Area.objects.filter(kind=kind).values_list("code", "outline")
    return {code: shapely.from_wkb(bytes(border)) for code, border in rows if border}


@lru_cache(maxsize=32)
def _around_seats(region: str, border: BaseGeometry) -> dict[str, BaseGeometry]:
    codes = {folded(orp.name).split("-stara")[0]: code for code, orp in ORPS.items() if orp.region == region}
    seats = {}
    for place in sorted(settlements(), key=lambda place: place.population):
        code = codes.get(folded(place.name).split("-stara")[0])
        if code and border.dwithin(shapely.Point(place.longitude, place.latitude), _SEAT_REACH):
            seats[code] = (place.longitude * _SQUEEZE, place.latitude)
    if len(codes) == 1:
        return dict.fromkeys(codes.values(), border)
    sites, frame = shapely.MultiPoint(list(seats.values())), shapely.box(0, 40, 30, 60)
    cells = shapely.voronoi_polygons(sites, extend_to=frame, ordered=True).geoms
    return {
        code: scale(cell, xfact=1 / _SQUEEZE, origin=(0, 0)) & border
        for code, cell in zip(seats, cells, strict=True)
    }
