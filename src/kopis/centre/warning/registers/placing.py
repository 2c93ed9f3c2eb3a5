"""Where a device stands. What its owner states counts for as long as the borders are only approximate."""

from functools import cache

from django.utils.translation import gettext as _

from kopis.centre.core.errors import BadEntry
from kopis.centre.places import queries as places
from kopis.centre.places.models import Place
from kopis.centre.warning.models import Device
from kopis.geo.gazetteer import folded

FIELDS = ("region", "district", "orp", "municipality", "place", "approximate")


class Placer:
    """It remembers each position, since many devices may share one."""

    def __init__(self) -> None:
        self.locate = cache(places.locate)

    def place(self, device: Device) -> None:
        location = self.locate(device.latitude, device.longitude)
        if location is None and not device.stated_region:
            raise BadEntry("latitude", _("This position is not in Czechia."))
        guessed = location.guessed if location else ("region", "district", "place")
        device.approximate = bool(guessed)
        device.region, device.district, device.municipality, device.place = "", "", "", ""
        if location:
            device.region, device.district = location.region, location.district
            device.municipality, device.place = location.municipality, location.place
            device.orp = location.orp or device.orp
        if "place" in guessed:
            self._believe_municipality(device, guessed)
        if "region" in guessed and device.stated_region not in ("", device.region):
            device.region, device.district = device.stated_region, ""

    def _believe_municipality(self, device: Device, guessed: tuple[str, ...]) -> None:
        if (stated := device.stated_municipality).isdecimal():
            device.municipality = stated
        elif stated and not folded(device.place).startswith(f"{folded(stated)} ("):
            near = [place for place in places.named(stated, [device.region]) if _is_near(place, device)]
            device.place = str(near[0]) if near else stated
            if (
                near
                and "district" in guessed
                and ("region" in guessed or near[0].district.region == device.region)
            ):
                device.region, device.district = near[0].district.region, near[0].district_id


def _is_near(place: Place, device: Device) -> bool:
    return abs(place.latitude - device.latitude) + abs(place.longitude - device.longitude) < 0.3
