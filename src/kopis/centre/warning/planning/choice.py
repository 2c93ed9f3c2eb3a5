"""The devices and pagers that a request names, among those that its author reaches."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import shapely
from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _
from shapely.geometry.base import BaseGeometry

from kopis.centre.core.actors import Actor
from kopis.centre.core.errors import Forbidden, Refused
from kopis.centre.core.rights import require
from kopis.centre.warning import bulk, levels
from kopis.centre.warning.models import Device, Group, Kind, Pager, PagerGroup
from kopis.centre.warning.request import Request, Selection
from kopis.geo.acoustics import Surroundings, sound_of
from kopis.geo.distance import kilometres, metres_in_a_degree
from kopis.geo.shapes import disc, read_area

_NOTHING = Q(pk__in=[])
_GRID = 30
_EARSHOT_DEGREES = 0.15  # further than any siren carries


class Chosen(NamedTuple):
    """What a preview needs of a `Device`, by the same names."""

    id: int
    region: str
    network: str
    municipality: str
    place: str
    latitude: float
    longitude: float
    rating_db: float | None
    height_m: float | None
    spread_m: float | None
    edition: int
    kind: str
    faulty: bool
    out_of_service: bool
    approximate: bool


@dataclass(frozen=True, slots=True)
class Choice:
    devices: list[Chosen] = field(default_factory=list)
    left_out: int = 0
    """Devices in the area or in a group that belong to someone else's territory."""
    heard: int = 0
    """Devices that stand outside the area, and are chosen since they are heard in it."""
    unheard_share: float = 0
    """Of the area, where none of the devices is loud enough. It is worked out only with `heard`."""


def choose(selection: Selection, by: Actor, may_be_empty: Callable[[], bool] = bool) -> Choice:
    """An area is cut to the territory; a device or a region named outside it is refused."""
    if selection.names_nothing:
        raise Refused(_("Choose an area or some devices."))
    named = _named(selection)
    levels.require_reach(by, Device.objects.filter(named))
    inside = _in_shapes(selection)
    names_more = selection.names_places or selection.groups or selection.devices
    is_heard_too = not (inside or names_more) if selection.heard is None else selection.heard
    area = area_of(selection) if is_heard_too else None
    outside = _heard_in(area) - set(inside) if area else set()
    everything = named | in_groups(selection.groups) | Q(pk__in=bulk.among([*inside, *outside]))
    warning_devices = Q(everything) & ~Q(kind=Kind.SENSOR)
    rows = bulk.rows(levels.devices_of(by).filter(warning_devices), *Chosen._fields)
    devices = list(map(Chosen._make, rows))
    left_out = Device.objects.filter(warning_devices).count() - len(devices) if levels.is_limited(by) else 0
    if not devices and may_be_empty():
        return Choice(left_out=left_out)
    if left_out and not devices:
        raise Forbidden(_("Every device in this area is outside your territory."))
    if not devices:
        raise Refused(_("There is no warning device in this area."))
    unheard = _unheard_share(area, devices) if area else 0
    return Choice(devices, left_out, sum(device.id in outside for device in devices), unheard)


def pager_addresses(request: Request, by: Actor, *, forgiving: bool = False) -> dict[str, list[int]]:
    """By region. A group's own address stands for its pagers. `forgiving` passes over those that are gone."""
    if not request.pagers and not request.pager_groups:
        return {}
    groups = list(PagerGroup.objects.filter(pk__in=request.pager_groups))
    named = Pager.objects.filter(pk__in=request.pagers)
    if not forgiving and len(groups) + len(named) != len(set(request.pager_groups)) + len(
        set(request.pagers)
    ):
        raise Refused(_("Some of these pagers are not in the register."))
    require(by, "warning.send", [spot for thing in (*groups, *named) for spot in thing.territory])
    with_address = [group for group in groups if group.address]
    singly = Pager.objects.filter(Q(pk__in=request.pagers) | Q(groups__in=groups)).exclude(
        groups__in=with_address
    )
    addresses = defaultdict(list)
    called: list[PagerGroup | Pager] = [*with_address, *singly.distinct().order_by("pk")]
    for thing in called:
        addresses[thing.region].append(thing.address or 0)
    return addresses


def pagers_at(addresses: Iterable[int]) -> QuerySet[Pager]:
    """Those that hold any of these, as their own address or their group's."""
    among = list(addresses)
    return Pager.objects.filter(Q(address__in=among) | Q(groups__address__in=among)).distinct()


def _named(selection: Selection) -> Q:
    named = Q(pk__in=bulk.among(selection.devices))
    for column, values in (
        ("region", selection.regions),
        ("district", selection.districts),
        ("orp", selection.orps),
        ("municipality", selection.municipalities),
        ("place", selection.places),
    ):
        named |= Q(**{f"{column}__in": [value for value in values if value]})
    if Device.objects.filter(pk__in=bulk.among(selection.devices)).count() != len(set(selection.devices)):
        raise Refused(_("Some of these devices are not in the register."))
    return named


def in_groups(keys: list[int]) -> Q:
    groups = Group.objects.filter(pk__in=keys)
    if len(groups) != len(set(keys)):
        raise Refused(_("Some of these groups are not in the register."))
    return Q(_NOTHING, *(group.membership for group in groups), _connector=Q.OR)


def _in_shapes(selection: Selection) -> list[int]:
    area = read_area(selection.area) if selection.area is not None else None
    if area is None and not selection.circle:
        return []
    rows = np.array(
        bulk.rows(Device.objects.exclude(kind=Kind.SENSOR), "id", "latitude", "longitude"), float
    ).reshape(-1, 3)
    keys, latitudes, longitudes = rows.T
    inside = np.zeros(len(keys), bool)
    if area is not None:
        shapely.prepare(area)
        inside |= shapely.intersects_xy(area, longitudes, latitudes)
    if circle := selection.circle:
        inside |= (
            kilometres(circle.latitude, circle.longitude, latitudes, longitudes) * 1000 <= circle.radius_m
        )
    return list(map(int, keys[inside]))


def area_of(selection: Selection) -> BaseGeometry | None:
    shapes = [read_area(selection.area)] if selection.area is not None else []
    shapes += [disc(one.latitude, one.longitude, one.radius_m) for one in filter(None, [selection.circle])]
    return shapely.union_all(shapes) if shapes else None


def _unheard_share(area: BaseGeometry, devices: list[Chosen]) -> float:
    """By a grid of points."""
    west, south, east, north = area.bounds
    grid = np.meshgrid(np.linspace(west, east, _GRID), np.linspace(south, north, _GRID))
    longitudes, latitudes = (axis[shapely.intersects_xy(area, *grid)] for axis in grid)
    is_unheard, usual = np.ones(len(latitudes), bool), Surroundings()
    for device in devices:
        if sound := sound_of(device):
            is_unheard &= 1000 * kilometres(
                device.latitude, device.longitude, latitudes, longitudes
            ) > sound.reach_m(usual)
    return float(is_unheard.mean()) if len(latitudes) else 0


def _heard_in(area: BaseGeometry) -> set[int]:
    """Those that are loud enough anywhere in it, among the usual houses and noise."""
    west, south, east, north = area.envelope.buffer(_EARSHOT_DEGREES).bounds
    near = Device.objects.filter(latitude__range=(south, north), longitude__range=(west, east))
    metres, usual = np.array(metres_in_a_degree((south + north) / 2)), Surroundings()
    shapely.prepare(flat := shapely.transform(area, lambda degrees: degrees * metres))
    return {
        device.id
        for device in map(Chosen._make, bulk.rows(near, *Chosen._fields))
        if (sound := sound_of(device))
        and shapely.dwithin(
            flat, shapely.Point(metres * (device.longitude, device.latitude)), sound.reach_m(usual)
        )
    }
