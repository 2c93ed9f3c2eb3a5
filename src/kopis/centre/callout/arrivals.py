"""How soon the first, second and third unit reach an area's roads and its people."""

import threading
from contextlib import closing
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely
from django.utils.translation import gettext as _
from shapely.geometry.base import BaseGeometry

from kopis.centre.core.errors import Refused
from kopis.centre.places import maps, people, roads
from kopis.centre.units.models import Unit
from kopis.centre.units.queries import turnout_minutes
from kopis.geo.maps.helper import Helper
from kopis.geo.maps.trips import RANKS, Arrivals, Station

LIMIT_MINUTES = 20
_SURROUNDINGS_DEGREES = 0.4
_MOST_SECONDS = 280
_one_at_a_time = threading.Lock()


class Town(NamedTuple):
    name: str
    latitude: float
    longitude: float
    people: int
    beyond: list[int]
    """Those whom the first, the second and the third unit do not reach in time."""


@dataclass(frozen=True, slots=True)
class Study:
    arrivals: Arrivals
    units: list[Unit]
    towns: list[Town]


def study(area: BaseGeometry, *, with_volunteers: bool) -> Study:
    """Every unit counts from its base, whatever it is doing now, and so do the neighbours'."""
    if not (file := maps.current()):
        raise Refused(_("No map is imported, so distances go by air."))
    west, south, east, north = area.envelope.buffer(_SURROUNDINGS_DEGREES).bounds
    near = Unit.objects.filter(latitude__range=(south, north), longitude__range=(west, east))
    units = list(
        (near if with_volunteers else near.filter(kind=Unit.Kind.PROFESSIONAL)).select_related("alert_plan")
    )
    stations = [Station((unit.latitude, unit.longitude), 60 * turnout_minutes(unit)) for unit in units]
    communities = [one for one in people.communities_around(area) if one.town.population]
    homes = np.concatenate(
        [np.c_[one.longitudes, one.latitudes] for one in communities] or [np.zeros((0, 2))]
    )
    if not _one_at_a_time.acquire(blocking=False):
        raise Refused(_("Another study is being worked out. Try again in a moment."))
    try:
        with closing(Helper(niceness=10)) as helper:
            arrivals: Arrivals = helper.call(
                "arrivals", file.path, roads.conditions(), stations, area, homes, seconds=_MOST_SECONDS
            )
    finally:
        _one_at_a_time.release()
    is_inside, is_late = shapely.intersects_xy(area, *homes.T), arrivals.homes > 60 * LIMIT_MINUTES
    towns, start = [], 0
    for one in communities:
        own = slice(start, start := start + len(one.weights))
        living = one.town.population * one.weights / one.weights.sum() * is_inside[own]
        beyond = [round(living @ is_late[own, rank]) for rank in range(RANKS)]
        towns.append(Town(one.town.name, one.town.latitude, one.town.longitude, round(living.sum()), beyond))
    return Study(arrivals, units, towns)
