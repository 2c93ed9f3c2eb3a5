"""Where the municipalities of an account lie, and so which alerts are theirs."""

from dataclasses import dataclass

import shapely
from shapely.geometry import shape
from shapely.geometry.base import BaseGeometry

from kopis.centre.cap.models import Hazard
from kopis.centre.cap.outlines import Outlines
from kopis.centre.core.models import User
from kopis.centre.places import queries as places
from kopis.centre.places.models import Municipality
from kopis.centre.warning.models import Device
from kopis.geo import orps
from kopis.geo.gazetteer import REGIONS


@dataclass(frozen=True, slots=True)
class Town:
    code: str
    region: str
    orps: frozenset[str]
    """Its own, or each that it may lie in. There is none if nothing says where it is."""
    land: BaseGeometry

    def is_warned_by(self, hazard: Hazard) -> bool:
        """A shape near a border is an item in each region, and only one of them is the town's."""
        if hazard.region != self.region:
            return False
        if hazard.area:
            return bool(shape(hazard.area).intersects(self.land))
        return hazard.is_whole_region or not self.orps.isdisjoint(hazard.orps)


def codes_of(user: User) -> list[str]:
    return [code for code in user.territory if code not in REGIONS]


def towns_of(user: User) -> list[Town]:
    return [_town(code) for code in codes_of(user)]


def _town(code: str) -> Town:
    """From whatever has been imported: its border, the table of population, or only its sirens."""
    row = Municipality.objects.filter(code=code).first()
    devices = Device.objects.filter(municipality=code).order_by("id")
    sirens = list(devices.values_list("longitude", "latitude", "orp", "region"))
    land = places.border_of(code)
    if land.is_empty:
        centre = [(row.longitude, row.latitude)] if row and row.latitude and row.longitude else []
        land = shapely.MultiPoint([*centre, *(siren[:2] for siren in sirens)])
    spot = None if land.is_empty else land.representative_point()
    location = spot and places.locate(spot.y, spot.x)
    stated = (row and row.orp, location and location.orp, *(siren[2] for siren in sirens))
    if orp := next(filter(None, (orps.by_code(each) for each in stated if each)), None):
        land = land if spot else shapely.union_all(Outlines().of_orps([orp.code]))
        return Town(code, orp.region, frozenset([orp.code]), land)
    regions = (row and row.district[:5], *(siren[3] for siren in sirens), location and location.region)
    region = next((each for each in regions if isinstance(each, str) and each), "")
    return Town(code, region, Outlines().orps_near(spot, region) if spot else frozenset(), land)
