"""A study of the register's sirens, as a planner has asked for it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import shapely
from django.db.models import Q
from django.utils.translation import gettext as _
from shapely.geometry.base import BaseGeometry

from kopis.centre.core.errors import Refused
from kopis.centre.core.models import User
from kopis.centre.coverage import areas
from kopis.centre.coverage.forms import Changes
from kopis.centre.places import people, revision
from kopis.centre.places.houses import located
from kopis.centre.places.towns import towns
from kopis.centre.warning import levels
from kopis.geo.acoustics import Sound, Surroundings
from kopis.geo.coverage import Community, Situation, Study, check_size
from kopis.geo.shapes import read_area, to_wgs84
from kopis.geo.sirens import Siren, SirenKind

NEW = "new-"
_FARTHEST_DEGREES = 0.2  # no siren carries farther


@dataclass(frozen=True, slots=True)
class Plan:
    name: str
    outline: BaseGeometry
    is_approximate: bool
    changes: Changes
    new_sound: Sound
    study: Study


def plan_for(wanted: dict[str, Any], user: User) -> Plan:
    """`wanted` is a clean `StudyForm`. A drawn area wins over a named one."""
    if wanted["drawn"]:
        named = areas.Named(_("Drawn area"), lambda: to_wgs84(read_area(wanted["drawn"]))[0])
    elif wanted["area"]:
        named = areas.called(wanted["area"], user)
    else:
        raise Refused(_("Choose an area, draw one, or open a file."))
    check_size(outline := named.shape())
    is_zone = wanted["zone"] or named.is_zone
    area, communities = _ground(outline.wkb, wanted["built_up"] and not is_zone, revision.current())
    if not area.area:
        raise Refused(_("No built-up land is known here. Switch that choice off, or import the addresses."))
    sound = Sound(wanted["rating_db"], wanted["height_m"])
    surroundings = Surroundings(wanted["background_db"], wanted["building_density"] / 100)
    sirens = _changed(_sirens_around(area, wanted["changes"], user), wanted["changes"], sound)
    study = Study(sirens, area, communities, surroundings, Situation(wanted["situation"]), is_zone=is_zone)
    return Plan(named.name, outline, named.is_approximate, wanted["changes"], sound, study)


def addresses_left_out(study: Study) -> Iterator[tuple[str, str, int, float, float]]:
    """The municipality, the address, its RÚIAN code and its position."""
    books = towns().books
    for tally in study.tallies.values():
        community, town = tally.community, tally.community.town
        if community.has_addresses and len(tally.left_out):
            houses = books[town.code].houses
            for at, house in zip(tally.left_out, located(houses.rows)[tally.left_out], strict=True):
                position = float(community.latitudes[at]), float(community.longitudes[at])
                yield town.name, houses.spelt(house, town.name), int(house["code"]), *position


@lru_cache(maxsize=4)
def _ground(
    outline: bytes, only_built_up: bool, places_revision: str
) -> tuple[BaseGeometry, list[Community]]:
    """Kept, since it stays the same while sirens are moved about."""
    area = shapely.from_wkb(outline)
    communities = people.communities_around(area)
    return people.built_up(area, communities) if only_built_up else area, communities


def _sirens_around(area: BaseGeometry, changes: Changes, user: User) -> list[Siren]:
    west, south, east, north = area.envelope.buffer(_FARTHEST_DEGREES).bounds
    near = Q(latitude__range=(south, north), longitude__range=(west, east))
    return [
        device.siren
        for device in levels.devices_of(user).filter(near | Q(pk__in=changes.moved)).order_by("pk")
    ]


def _changed(sirens: list[Siren], changes: Changes, new: Sound) -> Iterator[Siren]:
    for siren in sirens:
        latitude, longitude = changes.moved.get(siren.key, (siren.latitude, siren.longitude))
        yield replace(siren, latitude=latitude, longitude=longitude) if siren.key in changes.moved else siren
    for number, position in enumerate(changes.added):
        name = _("New siren {number}").format(number=number + 1)
        yield Siren(name, SirenKind.ELECTRONIC, *position, new.rating_db, new.height_m, key=f"{NEW}{number}")
