"""The areas that a planner can choose by name."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import shapely
from django.utils.translation import gettext as _
from shapely.geometry.base import BaseGeometry

from kopis.centre.core.errors import Refused
from kopis.centre.core.models import User
from kopis.centre.places import people
from kopis.centre.places.atlas import atlas, border_of
from kopis.centre.places.models import Area
from kopis.centre.places.towns import towns
from kopis.centre.warning.models import Scenario
from kopis.centre.warning.request import Request
from kopis.geo.gazetteer import folded
from kopis.geo.shapes import disc, read_area


@dataclass(frozen=True, slots=True)
class Named:
    name: str
    shape: Callable[[], BaseGeometry]
    is_approximate: bool = False
    is_zone: bool = False


def offered_to(user: User) -> list[Named]:
    """The scenarios' zones, then regions, districts and ORPs, then the towns from the largest down."""
    return [*_zones(user), *_wide_areas(user), *_towns(user)]


def called(text: str, user: User) -> Named:
    """`telc` will do for `Telč (Jihlava)`, if no other town has that name."""
    wanted, offered = folded(text), offered_to(user)
    found = [area for area in offered if area.name == text] or [
        area for area in offered if wanted in (name := folded(area.name), name.partition(" (")[0])
    ]
    if len(found) > 1:
        raise Refused(_("Choose one of these: {names}").format(names=", ".join(area.name for area in found)))
    if not found:
        raise Refused(_("No area of your territory is called “{name}”.").format(name=text))
    return found[0]


def _zones(user: User) -> list[Named]:
    return [
        Named(_("Zone of {scenario}").format(scenario=one.name), partial(_drawn_in, one), is_zone=True)
        for one in Scenario.objects.within(user).order_by("name")
        if one.request.get("area") or one.request.get("circle")
    ]


def _drawn_in(scenario: Scenario) -> BaseGeometry:
    request = Request.model_validate(scenario.request)
    shapes = [read_area(request.area)] if request.area else []
    if circle := request.circle:
        shapes.append(disc(circle.latitude, circle.longitude, circle.radius_m))
    return shapely.union_all(shapes)


def _wide_areas(user: User) -> list[Named]:
    patterns = {
        Area.Kind.REGION: "{name}",
        Area.Kind.DISTRICT: _("District of {name}"),
        Area.Kind.ORP: "ORP {name}",
    }
    areas = Area.objects.filter(region__in=user.regions).order_by("code")
    return [
        Named(pattern.format(name=name), partial(border_of, code), approximate)
        for kind, pattern in patterns.items()
        for code, name, approximate in areas.filter(kind=kind).values_list("code", "name", "approximate")
    ]


def _towns(user: User) -> list[Named]:
    known, regions = atlas(), set(user.regions)
    own = [
        town
        for town in towns().towns
        if (town.code or town.population) and (town.district[:5] in regions or town.code in user.territory)
    ]
    namesakes = Counter((town.name, town.district) for town in own)
    return [
        Named(
            known.spelt(town.name, town.district)
            + f" {town.code or town.latitude}" * (namesakes[town.name, town.district] > 1),
            partial(border_of, town.code)
            if town.code in known.municipalities
            else partial(people.land_of_town, town),
            town.code not in known.municipalities,
        )
        for town in sorted(own, key=lambda town: -town.population)
    ]
