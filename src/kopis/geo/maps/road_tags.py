"""What OpenStreetMap's tags mean for a fire engine."""

import math
import re
from enum import IntEnum
from typing import NamedTuple

from kopis.geo.maps.tags import Tags

# Each has a speed of its own.
CLASSES = (
    "motorway",
    "trunk",
    "primary",
    "secondary",
    "tertiary",
    "ramp",
    "minor",
    "street",
    "service",
    "track",
)


class Access(IntEnum):
    PUBLIC = 0
    LAST_STRETCH = 1  # or the first
    SHUT = 2


class Road(NamedTuple):
    """`road_class` is a place in `CLASSES`."""

    road_class: int
    access: Access
    is_one_way: bool
    is_tunnel: bool
    most_kmh: float
    most_tonnes: float
    most_height: float


class Gate(NamedTuple):
    access: Access
    most_height: float


_ALLOWED = ("yes", "designated", "permissive", "destination", "official")
_PRIVATE = ("private", "agricultural", "forestry", "delivery", "customers", "permit", "military", "residents")
_NO_OBSTACLE = ("no", "toll_booth", "border_control", "cattle_grid", "entrance", "kerb", "height_restrictor")
_UNPAVED = ("unpaved", "gravel", "ground", "dirt", "grass", "sand", "mud", "earth")
_UNPAVED_KMH = 15
_ZONES = {"urban": 50, "living_street": 20, "pedestrian_zone": 20, "walk": 10}
_MEASURE = re.compile(r"(\d+(?:[.,]\d+)?) ?([a-z']*) ?(?:(\d+)\")?")
_UNITS = {"kg": 0.001, "st": 0.907, "lbs": 0.000454, "cm": 0.01, "'": 0.3048, "ft": 0.3048, "mph": 1.609}
_INCH = 0.0254


def road_of(kind: str, tags: Tags) -> Road | None:
    """`kind` is the line's, as it is drawn."""
    is_for_engines = tags.get("emergency", "") in _ALLOWED
    if kind == "path" and is_for_engines:
        kind = "track"
    if kind not in CLASSES or tags.get("area", "") == "yes":
        return None
    said, access = _access_in(tags), Access.PUBLIC
    is_dead_end = tags.get("service", "") in ("driveway", "parking_aisle")
    if said == "no" and not is_for_engines:
        access = Access.SHUT
    elif kind == "track" or is_dead_end or tags.get("highway", "") == "pedestrian" or said in _PRIVATE:
        access = Access.PUBLIC if is_for_engines else Access.LAST_STRETCH
    is_implied = tags.get("highway", "") == "motorway" or tags.get("junction", "") in (
        "roundabout",
        "circular",
    )
    one_way = tags.get("oneway:emergency", tags.get("oneway", "yes" if is_implied else "no"))
    speed = tags.get("maxspeed", "20" if tags.get("highway", "") == "living_street" else "")
    most_kmh = _ZONES.get(speed.rpartition(":")[2]) or limit_in(speed)
    return Road(
        CLASSES.index(kind),
        access,
        one_way in ("yes", "true", "1", "-1"),
        tags.get("tunnel", "no") != "no",
        min(most_kmh, _UNPAVED_KMH) if tags.get("surface", "") in _UNPAVED else most_kmh,
        _tonnes_in(tags),
        _height_in(tags),
    )


def is_reversed(tags: Tags) -> bool:
    return tags.get("oneway", "") == "-1"


def gate_of(tags: Tags) -> Gate | None:
    is_open = tags.get("emergency", "") in _ALLOWED or _access_in(tags) in _ALLOWED
    is_open = is_open or tags.get("barrier", "no") in _NO_OBSTACLE
    gate = Gate(Access.PUBLIC if is_open else Access.SHUT, _height_in(tags))
    return None if gate == (Access.PUBLIC, math.inf) else gate


def limit_in(written: str) -> float:
    """In tonnes, metres or km/h. Words such as `none` and `default` are no limit."""
    if not (found := _MEASURE.match(written.lower())):
        return math.inf
    return (
        float(found[1].replace(",", ".")) * _UNITS.get(found[2], 1) + int(found[3] or 0) * _INCH or math.inf
    )


def _tonnes_in(tags: Tags) -> float:
    """A limit that spares those who have business there is no weak bridge's."""
    is_for_transit = tags.get("maxweight:conditional", "").startswith("none")
    return (
        math.inf if is_for_transit else limit_in(tags.get("maxweight:emergency", tags.get("maxweight", "")))
    )


def _height_in(tags: Tags) -> float:
    return limit_in(tags.get("maxheight:physical", tags.get("maxheight", "")))


def _access_in(tags: Tags) -> str:
    return tags.get("motor_vehicle", "") or tags.get("vehicle", "") or tags.get("access", "")
