"""Where a device stands. What its owner states counts for as long as the borders are only approximate."""

from functools import cache

from django.utils.translation import gettext as _

from kopis.centre.places import queries as places
from kopis.centre.places.models import Place
from kopis.centre.warning.models import Device
from kopis.centre.warning.registers.base import BadCell
from kopis.geo.gazetteer import folded

FIELDS = ("region", "district", "orp", "municipality", "place", "population", "approximate")


class Placer:
    """It remembers each position, so a long file can be located before its transaction begins."""

    def __init__(self) -> None:
        self.locate = cache(places.locate)
        self._populations_in = cache(_populations_in)

    def place(self, device: Device) -> None:
        location = self.locate(device.latitude, device.longitude)
        if location is None and not device.stated_region:
            raise BadCell("latitude", _("This position is not in Czechia."))
        device.approximate = location is None or location.approximate
        device.region, device.district, device.municipality, device.place = "", "", "", ""
        if location:
            device.region, device.district = location.region, location.district
            device.municipality, device.place = location.municipality, location.place
            device.orp = getattr(location, "orp", "") or device.orp
        if device.approximate:
            self._believe_owner(device)
        device.population = self._populations_in(device.district).get(device.place, 0)

    def _believe_owner(self, device: Device) -> None:
        if (stated := device.stated_municipality).isdecimal():
            device.municipality = stated
        elif stated and not folded(device.place).startswith(f"{folded(stated)} ("):
            near = [place for place in places.named(stated, [device.region]) if _is_near(place, device)]
            device.place = str(near[0]) if near else stated
            if near:
                device.region, device.district = near[0].district.region, near[0].district_id
        if device.stated_region and device.stated_region != device.region:
            device.region, device.district = device.stated_region, ""


def _populations_in(district: str) -> dict[str, int]:
    every_place = Place.objects.filter(district=district).select_related("district").defer("district__border")
    return {str(place): place.population for place in every_place.order_by("population")}


def _is_near(place: Place, device: Device) -> bool:
    return abs(place.latitude - device.latitude) + abs(place.longitude - device.longitude) < 0.3
