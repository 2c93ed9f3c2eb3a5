"""A rotary siren runs on the mains alone (3.8), and can't say that it has none. Its neighbours can."""

from datetime import timedelta

import numpy as np
import shapely
from django.utils import timezone

from kopis.centre.warning import bulk
from kopis.centre.warning.models import Device, Fault, Kind

_NEAR_DEGREES = 20 / 111  # 20 km
_EAST_TO_NORTH = 0.65  # a degree of longitude in those of latitude, in Czechia
_WIDE = 3  # devices
_ALL_REPORTED_WITHIN = timedelta(minutes=10)  # a controller's three attempts
_REPORTS_SPREAD_OVER = timedelta(minutes=1)
_BLIND_MODES = (3, 5)  # annex N: the controller ignores its device's status


def is_lost_anywhere() -> bool:
    return Fault.objects.filter(kind=Fault.Kind.MAINS).exists()


def is_crowding(network: str) -> bool:
    """Whether the reports of a wide blackout are coming in, and colliding with answers."""
    since = timezone.now() - _REPORTS_SPREAD_OVER
    lost = Fault.objects.filter(kind=Fault.Kind.MAINS, since__gt=since, device__network=network)
    return lost.count() >= _WIDE


def motors_without() -> set[int]:
    """Those in a municipality that has lost its mains, or whose nearest device that reports has lost them."""
    if not (dark := bulk.values(Fault.objects.filter(kind=Fault.Kind.MAINS), "device")):
        return set()
    fields = ("id", "longitude", "latitude", "municipality")
    motors = bulk.rows(Device.objects.filter(kind=Kind.ROTARY), *fields)
    heard = Device.objects.exclude(kind=Kind.ROTARY).exclude(heard_at=None)
    blind = Device.objects.filter(settings__compatibility__in=_BLIND_MODES).values("pk")
    silent = Fault.objects.filter(kind__in=[Fault.Kind.SILENT, Fault.Kind.LINE]).values("device")
    able = heard.exclude(pk__in=blind).exclude(pk__in=silent) | Device.objects.filter(pk__in=bulk.among(dark))
    witnesses = bulk.rows(able, *fields)
    if not motors or not witnesses:
        return set()
    if _is_spreading():
        witnesses = [witness for witness in witnesses if witness[0] in dark]
    towns = {town for key, _x, _y, town in witnesses if town and key in dark}
    pairs = shapely.STRtree(_points(witnesses)).query_nearest(_points(motors), _NEAR_DEGREES)
    beside_dark = {motors[motor][0] for motor, witness in pairs.T if witnesses[witness][0] in dark}
    return beside_dark | {key for key, _x, _y, town in motors if town in towns}


def _is_spreading() -> bool:
    """Reports of a wide blackout crowd each other out, so a device's silence proves nothing."""
    since = timezone.now() - _ALL_REPORTED_WITHIN
    return Fault.objects.filter(kind=Fault.Kind.MAINS, since__gt=since).count() >= _WIDE


def _points(rows: list[list[float]]) -> np.ndarray:
    return np.asarray(shapely.points([(row[1] * _EAST_TO_NORTH, row[2]) for row in rows]))
