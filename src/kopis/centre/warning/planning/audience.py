"""The residents and the town's loudspeakers that a request's area holds."""

import shapely
from django.conf import settings
from django.db.models import Q
from shapely.geometry.base import BaseGeometry

from kopis.centre.core.actors import CENTRE, Actor
from kopis.centre.core.models import User
from kopis.centre.core.territory import Spot
from kopis.centre.messaging.queries import address_systems
from kopis.centre.places import queries as places
from kopis.centre.places.home import home
from kopis.centre.residents import audience, texts
from kopis.centre.residents.audience import NOBODY, Audience, Reach, Town
from kopis.centre.residents.models import Resident
from kopis.centre.residents.parameters import IS_PUBLIC
from kopis.centre.warning import advice, bulk, levels
from kopis.centre.warning.models import PublicWarning
from kopis.centre.warning.planning import precedence
from kopis.centre.warning.planning.choice import area_of, in_groups
from kopis.centre.warning.request import Request, Selection
from kopis.geo.shapes import as_geojson
from kopis.protocols.jsvv import Order


def is_anybody_there() -> bool:
    return Resident.objects.exists() or bool(address_systems())


def audience_of(request: Request, by: Actor) -> Audience:
    """A device that is chosen by itself stands for the ground around it, and one in a town for that town."""
    devices, area = levels.devices_of(by), area_of(request)
    chosen = devices.filter(Q(pk__in=bulk.among(request.devices)) | in_groups(request.groups))
    # Until borders are imported, only the devices say which places a municipality or an ORP has.
    named = devices.filter(
        Q(municipality__in=request.municipalities) | Q(orp__in=request.orps), approximate=True
    )
    return Audience(
        area=as_geojson(area) if area else None,
        near=list(chosen.values_list("latitude", "longitude")) if request.devices or request.groups else [],
        named={
            "region": request.regions,
            "district": request.districts,
            "orp": request.orps,
            "municipality": request.municipalities,
            "place": [*request.places, *named.values_list("place", flat=True).distinct()],
        },
        territory=list(by.territory),
    )


def text_of(request: Request, order: Order | None) -> tuple[str, str]:
    told = advice.advice_for(order, request.model_dump(include={"instruction", "panel_text", "headline"}))
    return texts.warning(*(told.czech if settings.LANGUAGE_CODE == "cs" else told.english))


def reach_of(request: Request, order: Order | None, by: Actor) -> Reach:
    if request.names_nothing or not is_anybody_there():
        return NOBODY
    return audience.reach_of(audience_of(request, by), text_of(request, order)[1])


def awaited_by(warning: PublicWarning) -> Reach:
    """For the one who is asked to approve it."""
    if not (warning.is_public and warning.state == warning.State.AWAITING_APPROVAL):
        return NOBODY
    request = Request.model_validate(warning.request)
    return reach_of(request, warning.order, warning.author or CENTRE) if request.residents else NOBODY


def published_in(request: Request, by: Actor) -> tuple[Town, ...]:
    """Where a warning that reaches nobody directly would still be on the public page."""
    if not IS_PUBLIC.get():
        return ()
    points = [
        (one.latitude, one.longitude) for name in request.places[:50] for one in places.named(name, [])[:1]
    ]
    points += [
        (point.y, point.x) for area in [area_of(request)] if area for point in [area.representative_point()]
    ]
    found = filter(None, (places.locate(*point) for point in points))
    return tuple(
        Town(one.region, one.municipality, one.place)
        for one in found
        if by.reaches(Spot(one.region, one.municipality))
    )


def towns_of(user: User) -> set[str]:
    """Those that can be warned without a device."""
    own = home()
    return {
        *Resident.objects.within(user).values_list("place", flat=True).distinct(),
        *([own.place] if own else []),
    }


def without_devices_in(selection: Selection, by: Actor) -> list[PublicWarning]:
    """The warnings in force that have no device, and touch the selection."""
    own = [
        one
        for one in precedence.warnings_in_force()
        if one.has_no_devices and all(map(by.reaches, one.territory))
    ]
    ground = _ground_of(selection) if own else None
    return [
        one
        for one in own
        if set(one.regions) & set(selection.regions)
        or one.municipality in filter(None, selection.municipalities)
        or (ground and ground.intersects(_ground_of(Request.model_validate(one.request))))
    ]


def _ground_of(selection: Selection) -> BaseGeometry:
    towns = [town for name in selection.places for town in places.named(name, [])]
    wide = [places.border_of(code) for code in (*selection.regions, *selection.districts)]
    points = [shapely.Point(town.longitude, town.latitude) for town in towns]
    return shapely.union_all([*points, *wide, area_of(selection)])
