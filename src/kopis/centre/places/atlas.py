"""Which areas hold a point: by imported borders, else by the nearest known place."""

import threading
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from kopis.centre.places import revision
from kopis.centre.places.models import Area, Municipality, PresumedPlace
from kopis.geo.distance import metres_in_a_degree
from kopis.geo.gazetteer import Settlement, settlements

# With this many, a kind's borders are taken to be the whole country's.
WHOLE_COUNTRY = {
    Area.Kind.REGION: 14,
    Area.Kind.DISTRICT: 77,
    Area.Kind.ORP: 206,
    Area.Kind.MUNICIPALITY: 6200,
}

_DEGREE_M = 111_200
# No Czech municipality is this far from a known place; a point that is, is taken to be abroad.
_FARTHEST_PLACE_M = 20_000
# Simplified borders leave slivers between neighbours, and two files disagree on the country's edge.
_SLIVER_M, _DISAGREEMENT_M = 30, 1000


@dataclass(frozen=True, slots=True)
class Location:
    """`municipality` and `orp` are empty until their borders are imported, or the former is presumed."""

    region: str
    district: str
    municipality: str
    place: str
    approximate: bool
    """No imported border holds the point."""
    orp: str = ""
    guessed: tuple[str, ...] = ()
    """Which of `region`, `district` and `place` come from the nearest known place."""


class Known(NamedTuple):
    """An `Area` without its shapes."""

    code: str
    name: str
    district: str
    population: int | None
    latitude: float
    longitude: float
    west: float
    south: float
    east: float
    north: float


class Layer:
    """The imported borders of one kind. Each is read when a point first falls near it."""

    def __init__(self, kind: Area.Kind) -> None:
        rows = Area.objects.filter(kind=kind, approximate=False).order_by("code").values_list(*Known._fields)
        self._areas = list(map(Known._make, rows))
        self.by_code = {area.code: area for area in self._areas}
        self.is_whole = len(self._areas) >= WHOLE_COUNTRY[kind]
        self._bounds = np.array([area[-4:] for area in self._areas]).reshape(-1, 4).T.copy()
        self._borders: dict[str, BaseGeometry] = {}
        self._lock = threading.Lock()  # GEOS fills a prepared shape's index as it is used

    def at(self, latitude: float, longitude: float) -> Known | None:
        for area in self._around(latitude, longitude, 0):
            border = self._border(area.code)
            with self._lock:
                if shapely.intersects_xy(border, longitude, latitude):
                    return area
        return None

    def near(self, latitude: float, longitude: float, metres: float) -> Known | None:
        point, most = shapely.Point(longitude, latitude), metres / _DEGREE_M
        borders = {area: self._border(area.code) for area in self._around(latitude, longitude, most)}
        with self._lock:
            gap, area = min(((b.distance(point), area) for area, b in borders.items()), default=(most, None))
        return area if gap <= most else None

    def _around(self, latitude: float, longitude: float, margin: float) -> list[Known]:
        if not self._areas:
            return []
        west, south, east, north = self._bounds
        across = (west <= longitude + margin) & (east >= longitude - margin)
        along = (south <= latitude + margin) & (north >= latitude - margin)
        return [self._areas[at] for at in np.flatnonzero(across & along)]

    def _border(self, code: str) -> BaseGeometry:
        if code not in self._borders:
            shapely.prepare(border := border_of(code))
            self._borders[code] = border
        return self._borders[code]


class Atlas:
    def __init__(self) -> None:
        self.layers = {kind: Layer(kind) for kind in Area.Kind}
        self.municipalities = self.layers[Area.Kind.MUNICIPALITY].by_code
        self._district_names = dict(Area.objects.filter(kind=Area.Kind.DISTRICT).values_list("code", "name"))
        stated = Municipality.objects.values_list("code", "district", "orp")
        self._stated = {code: (district, orp) for code, district, orp in stated}
        self._presumed = dict(PresumedPlace.objects.values_list("place", "municipality"))
        self._places = places = [*settlements(), *_own_village()]
        self._points = np.array([(place.longitude, place.latitude) for place in places]).T.copy()
        # A point that no imported border holds is in no region or district that has one.
        exact = self.layers[Area.Kind.REGION].by_code.keys() | self.layers[Area.Kind.DISTRICT].by_code.keys()
        self._among = {"": np.flatnonzero([exact.isdisjoint((p.region, p.district)) for p in places])}
        for code in {code for place in places for code in (place.region, place.district)}:
            self._among[code] = np.flatnonzero([place.district.startswith(code) for place in places])

    def locate(self, latitude: float, longitude: float) -> Location | None:
        return self._location(latitude, longitude, *self._areas_at(latitude, longitude, Area.Kind))

    def district_of(self, latitude: float, longitude: float, municipality: str) -> str:
        """For a point whose municipality is known, so that none of their borders has to be read."""
        region, district = self._areas_at(latitude, longitude, [Area.Kind.REGION, Area.Kind.DISTRICT])
        found = self._location(
            latitude, longitude, region, district, None, self.municipalities.get(municipality)
        )
        return found.district if found else ""

    def _location(self, latitude: float, longitude: float, *found: Known | None) -> Location | None:
        region, district, orp, town = found
        if not any(found) and any(layer.is_whole for layer in self.layers.values()):
            return None
        stated_district, stated_orp = self._stated.get(town.code, ("", "")) if town else ("", "")
        told = (district and district.code, town and town.district, stated_district)
        within = region.code if region else ""
        code = next((code for code in told if code and code.startswith(within)), "")
        guessed = (
            ("region",) * (not region and not code) + ("district",) * (not code) + ("place",) * (not town)
        )
        name = town.name if town else ""
        if guessed:
            # By the municipality's own point, so that all of it falls into one district.
            point = (town.latitude, town.longitude) if town else (latitude, longitude)
            place, metres = self._nearest_place(*point, code or within, name)
            if not place or (metres > _FARTHEST_PLACE_M and not any(found)):
                return None
            code, name = code or place.district, name or place.name
        return Location(
            region=code[:5],
            district=code,
            municipality=town.code if town else self._presumed.get(self.spelt(name, code), ""),
            place=self.spelt(name, code),
            approximate=not any(found),
            orp=orp.code if orp else stated_orp,
            guessed=guessed,
        )

    def spelt(self, name: str, district: str) -> str:
        """Always with the district: many places share a name."""
        return f"{name} ({self.name_of(district)})" if district else name

    def name_of(self, district: str) -> str:
        return self._district_names.get(district, district)

    def _areas_at(self, latitude: float, longitude: float, kinds: Iterable[Area.Kind]) -> list[Known | None]:
        layers = [self.layers[kind] for kind in kinds]
        found = [layer.at(latitude, longitude) for layer in layers]
        return [
            area
            or layer.near(
                latitude, longitude, _DISAGREEMENT_M if layer.is_whole and any(found) else _SLIVER_M
            )
            for area, layer in zip(found, layers, strict=True)
        ]

    def _nearest_place(
        self, latitude: float, longitude: float, within: str, name: str
    ) -> tuple[Settlement | None, float]:
        """One of this name wins, if it is among the nearest few."""
        among = self._among.get(within, self._among[""])
        if not len(among):
            return None, 0
        east, north = metres_in_a_degree(latitude)
        longitudes, latitudes = self._points[:, among]
        squares = ((longitudes - longitude) * east) ** 2 + ((latitudes - latitude) * north) ** 2
        nearest = np.argsort(squares)[:4] if name else [squares.argmin()]
        best = next((at for at in nearest if self._places[among[at]].name == name), nearest[0])
        return self._places[among[best]], float(squares[best]) ** 0.5


def _own_village() -> list[Settlement]:
    return [
        Settlement(one.name, one.district, "", one.latitude, one.longitude, population=0)
        for one in Municipality.objects.filter(code=Municipality.NO_CODE)
        if one.latitude and one.longitude
    ]


@revision.kept
def atlas() -> Atlas:
    return Atlas()


def border_of(code: str) -> BaseGeometry:
    """Empty if there is no such area."""
    stored = Area.objects.filter(code=code).values_list("border", flat=True).first()
    return shapely.from_wkb(bytes(stored)) if stored else shapely.MultiPolygon()
