"""A mayor's town, as far as its sirens tell where it is."""

from collections import defaultdict

from kopis.centre.core.models import User
from kopis.centre.places import home
from kopis.centre.warning.models import Device


def presume_towns() -> None:
    """For the municipalities that are somebody's territory, and whose borders have not been imported."""
    codes = {
        code for own in User.objects.values_list("territory", flat=True) for code in own if code.isdecimal()
    }
    devices = Device.objects.filter(municipality__in=codes, approximate=True)
    points = defaultdict(list)
    for code, latitude, longitude in devices.values_list("municipality", "latitude", "longitude"):
        points[code].append((latitude, longitude))
    for code, own in points.items():
        home.presume(code, own)
