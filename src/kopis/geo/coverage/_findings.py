"""What the standard has to say of a study. Clauses have their numbers of 2022."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
import shapely

from kopis.geo.acoustics import LOUDEST_DB, QUIETEST_DB
from kopis.geo.coverage import _wording as say
from kopis.geo.coverage._study import Device, Study
from kopis.geo.distance import metres_in_a_degree
from kopis.geo.residents import Floats
from kopis.geo.shapes import square_kilometres
from kopis.geo.sirens import Siren, SirenKind
from kopis.words import Words, joined

KM2_A_DEVICE = 4.0  # 6.2
_MAY_ALLOW = (
    (6.0, "6.4", say.REGION_MAY),
    (8.0, "6.5", say.HEADQUARTERS_MAY),
    (np.inf, None, say.NOBODY_MAY),
)
_MUST_BE_WARNED = 500  # 2.1.7.5
# A town counts as served by a device that this share of it hears.
_RELIES_ON = 0.25
_LEAST_SEPARATE_PART_KM2 = 0.05


@dataclass(frozen=True, slots=True)
class Finding:
    clause: str
    message: Words
    sirens: Sequence[Siren] = ()
    position: tuple[float, float] | None = None
    facts: dict[str, object] = field(default_factory=dict)


def findings_of(study: Study) -> list[Finding]:
    checks = (_zone, _too_quiet, _no_device, _too_much_land, _branches, _mixed, _too_loud, _no_overlap)
    return [finding for check in checks for finding in check(study)]


def _about(clause: str, message: Words, *devices: Device, **facts: object) -> Finding:
    sirens = [device.siren for device in devices]
    middle = float(np.mean([s.latitude for s in sirens])), float(np.mean([s.longitude for s in sirens]))
    return Finding(clause, message, sirens, middle, facts)


def _zone(study: Study) -> Iterator[Finding]:
    if study.is_zone and study.covered_share < 1:
        yield Finding("2.1.7", say.ZONE.fill(share=say.decimal(100 * (1 - study.covered_share), 2)))


def _too_quiet(study: Study) -> Iterator[Finding]:
    if study.covered_share < 1:
        km2, needed = study.km2 * (1 - study.covered_share), study.surroundings.needed_db
        text = say.TOO_QUIET if needed == QUIETEST_DB else say.BELOW_BACKGROUND
        message = text.fill(km2=say.decimal(km2, 2 if km2 >= 0.01 else 4), needed=f"{needed:g}")
        yield Finding("6.10", message, facts={"km2": round(km2, 4), "needed_db": needed})


def _no_device(study: Study) -> Iterator[Finding]:
    equipped = {device.town for device in study.devices}
    borrowed: dict[Device, list[str]] = defaultdict(list)
    for number, tally in study.tallies.items():
        town = tally.community.town
        if number in equipped or tally.share_in_area < 0.5:
            continue
        if town.population > _MUST_BE_WARNED:
            message = say.NO_DEVICE.fill(town=town.name, people=town.population)
            facts = {"municipality": town.name, "people": town.population}
            yield Finding("2.1.7.5", message, (), (town.latitude, town.longitude), facts)
        loudest = max(study.devices, key=lambda device: device.heard_in.get(number, 0), default=None)
        if loudest and loudest.heard_in.get(number, 0) >= _RELIES_ON:
            borrowed[loudest].append(town.name)
    for device, others in borrowed.items():
        towns = others if device.town is None else [study.communities[device.town].town.name, *others]
        if len(towns) > 1:
            message = say.SEVERAL_TOWNS.fill(name=device.siren.name, towns=joined(", ", towns))
            yield _about("6.3", message, device, municipalities=towns)


def _territories(study: Study) -> Iterator[tuple[str, float, list[Device]]]:
    """The whole area, and each municipality's share of it if there are several: name, km² and devices."""
    yield "", study.km2, [device for device in study.devices if device.serves_area]
    borders = {n: tally.community.border for n, tally in study.tallies.items() if tally.community.border}
    for number, border in borders.items() if len(borders) > 1 else ():
        window, mask = study.grid.cells_of(border)
        if (
            KM2_A_DEVICE
            < (km2 := study.grid.km2(mask & study.grid.inside[window], window))
            < 0.99 * study.km2
        ):
            yield study.communities[number].town.name, km2, [d for d in study.devices if d.town == number]


def _too_much_land(study: Study) -> Iterator[Finding]:
    needing_branches: dict[Device, float] = {}
    for town, km2, devices in _territories(study):
        each = round(km2 / (len(devices) or 1), 2)
        if each <= KM2_A_DEVICE or (town and not devices):
            continue
        least = int(np.ceil(round(km2, 2) / KM2_A_DEVICE))
        _most, clause, who = (
            next(step for step in _MAY_ALLOW if each <= step[0]) if devices else _MAY_ALLOW[-1]
        )
        text = say.TOO_MUCH_LAND if devices else say.LAND_WITHOUT_DEVICE
        message = text.fill(km2=say.decimal(each, 2), least=least, who=who)
        facts: dict[str, object] = {"km2_per_device": each if devices else None, "devices_needed": least}
        facts |= {"exception": clause} | ({"municipality": town} if town else {})
        position = (devices[0].siren.latitude, devices[0].siren.longitude) if town else None
        yield Finding("6.2", joined(": ", [town, message]) if town else message, (), position, facts)
        needing_branches |= {d: each for d in devices if d.siren.kind == SirenKind.ADDRESS_SYSTEM}
    for device in _address_systems(study):
        own = min(np.pi * (device.sound.spread_m / 1000) ** 2, study.km2)
        if (km2 := round(max(own, needing_branches.get(device, 0)), 2)) > KM2_A_DEVICE:
            branches = int(np.ceil(km2 / KM2_A_DEVICE))
            message = say.BRANCHES.fill(name=device.siren.name, km2=say.decimal(km2, 2), branches=branches)
            yield _about("6.6", message, device, branches=branches)


def _address_systems(study: Study) -> list[Device]:
    return [d for d in study.devices if d.reaches_area and d.siren.kind == SirenKind.ADDRESS_SYSTEM]


def _branches(study: Study) -> Iterator[Finding]:
    parts = shapely.get_parts(study.area)
    tree = shapely.STRtree(shapely.point_on_surface(parts))
    for device in _address_systems(study) if len(parts) > 1 else ():
        served = sum(
            square_kilometres(parts[at]) > _LEAST_SEPARATE_PART_KM2
            for at in tree.query(device.disc, "contains")
        )
        if served > 1:
            yield _about(
                "6.7", say.SEPARATE_PARTS.fill(name=device.siren.name, parts=served), device, branches=served
            )


def _mixed(study: Study) -> Iterator[Finding]:
    sirens = [d for d in study.devices if d.reaches_area and d.siren.kind == SirenKind.ELECTRONIC]
    layout = _layout(sirens)
    for system in _address_systems(study):
        for at in np.flatnonzero(_gaps(layout, system) < 0):
            if (other := sirens[at]).town == system.town:
                yield _about(
                    "2025, 6.9", say.MIXED.fill(one=system.siren.name, other=other.siren.name), system, other
                )


def _too_loud(study: Study) -> Iterator[Finding]:
    for device in study.devices:
        if device.reaches_area and (metres := round(device.sound.too_loud_m(study.surroundings), 1)):
            peak = round(device.sound.peak_db(), 1)
            message = say.TOO_LOUD.fill(
                name=device.siren.name,
                peak=say.decimal(peak, 1),
                most=f"{LOUDEST_DB:g}",
                metres=int(np.ceil(metres)),
            )
            yield _about("6.11", message, device, level_db=peak, radius_m=metres)


def _no_overlap(study: Study) -> Iterator[Finding]:
    """Neighbours are joined by the shortest tree. A silent stretch counts if it lies in the area."""
    devices = [device for device in study.devices if device.reaches_area]
    layout = _layout(devices)
    gaps, nearest = np.full(len(devices), np.inf), np.zeros(len(devices), int)
    waiting, last = np.arange(len(devices)) > 0, 0
    while waiting.any():
        from_last = _gaps(layout, devices[last])
        nearest[from_last < gaps] = last
        gaps = np.minimum(gaps, from_last)
        last = int(np.where(waiting, gaps, np.inf).argmin())
        waiting[last] = False
        one, other, gap = devices[nearest[last]], devices[last], float(gaps[last])
        if gap >= 1 and _lies_in_area(study, one, other, gap):
            message = say.NO_OVERLAP.fill(one=one.siren.name, other=other.siren.name, metres=round(gap))
            yield _about("6.18", message, one, other, gap_m=round(gap))


def _layout(devices: Sequence[Device]) -> Floats:
    return np.array([(d.siren.latitude, d.siren.longitude, d.reach_m) for d in devices]).reshape(-1, 3).T


def _gaps(layout: Floats, device: Device) -> Floats:
    """The metres between its reach and each of the others'; below 0 where they overlap."""
    (latitudes, longitudes, reaches), siren = layout, device.siren
    wide, high = metres_in_a_degree(siren.latitude)
    apart = np.hypot((latitudes - siren.latitude) * high, (longitudes - siren.longitude) * wide)
    return np.asarray(apart - reaches - device.reach_m)


def _lies_in_area(study: Study, one: Device, other: Device, gap: float) -> bool:
    shares = (one.reach_m + np.linspace(0, gap, 10)) / (one.reach_m + gap + other.reach_m)
    start, end = one.siren, other.siren
    longitudes = start.longitude + shares * (end.longitude - start.longitude)
    latitudes = start.latitude + shares * (end.latitude - start.latitude)
    return bool(shapely.intersects_xy(study.area, longitudes, latitudes).mean() >= 0.8)
