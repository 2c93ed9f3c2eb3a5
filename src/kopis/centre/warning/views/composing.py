"""The page on which an order is put together."""

import json
import secrets
from collections.abc import Sequence
from typing import Any

from django.db.models import Min
from django.http import HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.formats import number_format
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, ngettext
from django.views.decorators.gzip import gzip_page
from pydantic import ValidationError

from kopis.centre.core.errors import Refused
from kopis.centre.core.models import JournalEntry, User
from kopis.centre.core.rights import may
from kopis.centre.core.subjects import subject_of
from kopis.centre.incidents import queries as incidents
from kopis.centre.incidents.models import Incident
from kopis.centre.places.home import home
from kopis.centre.places.models import Area
from kopis.centre.warning import actions, levels, queries, wording
from kopis.centre.warning import request as requests
from kopis.centre.warning.actions import scenarios
from kopis.centre.warning.actions.orders import ordering, voice
from kopis.centre.warning.kept import Wish
from kopis.centre.warning.models import (
    Carrier,
    Device,
    Group,
    Kind,
    Master,
    Pager,
    PagerGroup,
    Purpose,
    Scenario,
)
from kopis.centre.warning.planning import audience
from kopis.centre.warning.planning.preview import Preview, preview
from kopis.centre.warning.views.orders import answer_to_stop
from kopis.centre.web import frame
from kopis.centre.web.pages import Request, action, done, go_to, page
from kopis.centre.zones.queries import first_warning
from kopis.errors import KopisError
from kopis.geo.gazetteer import REGIONS
from kopis.geo.orps import ORPS
from kopis.geo.shapes import crosses_itself
from kopis.protocols.jsvv import Gong, LiveInput, Message, Signal
from kopis.protocols.jsvv.commands import word_for

frame.menu(frame.Section.WARNING, "warning", gettext_lazy("Warn"), "warning.view", 10)

_NAMED = 12
_NOTICEABLE_SECONDS = 3


@page("warning.view")
def compose(request: Request) -> HttpResponse:
    """`?incident=` ties the order to an incident; `?follows=` starts from a draft, or updates a warning."""
    ties = _ties(request.GET, request.user)
    context = {
        **ties,
        "start": json.dumps(ties["follows"].request if ties["follows"] else _first(ties["incident"])),
        "has_devices": levels.devices_of(request.user).exists(),
        "has_phones": audience.is_anybody_there(),
        "presets": wording.PRESET_TITLES,
        "voice": voice.ORDER,
        "commands": {
            word_for(command): wording.name_of(command) for command in (*Signal, *Gong, *Message, *LiveInput)
        },
        "scenarios": [
            (each, json.dumps(each.request))
            for each in Scenario.objects.within(request.user).order_by("name")
        ],
    }
    return render(request, "warning/compose.html", context)


@gzip_page
@page("warning.view")
def catalogue(request: Request) -> HttpResponse:
    """All that can be chosen: devices for the map, and `[field, value, name, what it is]` for the search."""
    user = request.user
    devices = levels.devices_of(user).exclude(kind=Kind.SENSOR)
    rows = devices.values_list("pk", "latitude", "longitude", "name", "faulty", "out_of_service")
    groups = Group.objects.within(user).filter(kind__in=[Group.Kind.A, Group.Kind.B])
    areas = dict(Area.objects.filter(region__in=user.regions).values_list("code", "name"))

    def held(field: str) -> list[str]:
        return sorted(filter(None, devices.values_list(field, flat=True).distinct()))

    with_code = devices.exclude(municipality="").values_list("municipality").annotate(Min("place")).order_by()
    without_code = set(devices.filter(municipality="").values_list("place", flat=True).distinct())
    without_code |= audience.towns_of(user) - {name for _code, name in with_code}
    choices: list[Sequence[object]] = [
        # The smallest area first: a town's name and Enter must not warn its whole district.
        *(["municipalities", code, name, _("municipality")] for code, name in with_code),
        *(["places", name, name, _("municipality")] for name in sorted(without_code)),
        *(["orps", code, ORPS[code].name, "ORP"] for code in held("orp") if code in ORPS and user.regions),
        *(["districts", code, areas[code], _("district")] for code in held("district") if code in areas),
        *(["regions", code, REGIONS[code], _("region")] for code in held("region") if code in areas),
        *(["groups", group.pk, group.name, group.get_kind_display()] for group in groups),
        *(["pager_groups", group.pk, group.name, _("pagers")] for group in PagerGroup.objects.within(user)),
        *(["pagers", pager.pk, pager.name, _("pager")] for pager in Pager.objects.within(user)),
    ]
    points = [
        [key, round(lat, 5), round(lon, 5), name, faulty or idle]
        for key, lat, lon, name, faulty, idle in rows
    ]
    return JsonResponse({"devices": points, "choices": choices})


@action("warning.view")
def show_preview(request: Request) -> HttpResponse:
    """The button in it holds the request that was shown, so what is confirmed is what is sent."""
    try:
        wanted = _read(request)
        context = _described(preview(wanted, request.user), request)
    except KopisError as refusal:
        context = {"refusal": str(refusal)}
    return render(request, "warning/_preview.html", context)


@action("warning.view")
def send(request: Request) -> HttpResponse:
    key = request.POST.get("key", "").replace("\0", "")[:200]
    warning = actions.send(_read(request), request.user, key=key, **_ties(request.POST, request.user))
    return go_to(request, reverse("warning-show", args=[warning.pk]))


@action("warning.stop")
def stop_selection(request: Request, order: str) -> HttpResponse:
    selection = _read(request).model_dump(include=set(requests.Selection.model_fields))
    wanted = requests.Request(order=order, **selection)
    return answer_to_stop(Wish(request=wanted, with_phones=True), request.user)


@action("warning.send")
def save_scenario(request: Request) -> HttpResponse:
    name, replacing = request.POST.get("name", ""), request.POST.get("replacing", "")
    try:
        scenario = scenarios.save_scenario(name, _read(request), request.user, replacing=replacing)
    except scenarios.NameTaken as taken:
        saves = JournalEntry.objects.filter(subject=subject_of(taken.scenario), kind="warning.scenario_saved")
        context = {
            "scenario": taken.scenario,
            "saved": saves.order_by("id").last(),
            "values": json.dumps({"name": taken.scenario.name, "replacing": taken.version}),
        }
        return render(request, "warning/_scenario_taken.html", context)
    response = done(_("Scenario {name} saved").format(name=scenario))
    response.status_code = 200  # so that its empty body takes the question away
    return response


@action("warning.send")
def delete_scenario(request: Request, scenario_id: int) -> HttpResponse:
    scenarios.delete_scenario(
        get_object_or_404(Scenario.objects.within(request.user), pk=scenario_id), request.user
    )
    return done()


def _first(incident: Incident | None) -> dict[str, Any]:
    return first_warning(incident) if incident else {"places": [own.place]} if (own := home()) else {}


def _read(request: Request) -> requests.Request:
    try:
        return requests.Request.model_validate_json(request.POST.get("request", ""))
    except ValidationError as error:
        fault = error.errors()[0]
        raise Refused(f"{'.'.join(map(str, fault['loc']))}: {fault['msg']}") from None


def _ties(values: Any, user: User) -> dict[str, Any]:
    among = {"incident": incidents.visible_to(user), "follows": queries.visible_to(user)}
    keys = {name: key for name in among if (key := values.get(name, "")).isdecimal() and len(key) < 18}
    return {name: get_object_or_404(among[name], pk=keys[name]) if name in keys else None for name in among}


def _described(planned: Preview, request: Request) -> dict[str, Any]:
    order, stored = planned.order, planned.request.stored()
    effect = [wording.title_of(str(order or ""))]
    if order and planned.selected:
        effect.append(
            ngettext("{count} device", "{count} devices", planned.sirens).format(count=planned.sirens)
        )
    if planned.pages:
        effect.append(
            ngettext("{count} pager", "{count} pagers", planned.pagers).format(count=planned.pagers)
        )
    if count := planned.reach.residents:
        effect.append(ngettext("{count} resident", "{count} residents", count).format(count=count))
    effect += planned.reach.loudspeakers
    if people := planned.people if order and order.commands else 0:
        effect.append(_("about {count} people").format(count=number_format(people, force_grouping=True)))
    effect += [wording.title_of(str(part)) for part in planned.request.orders()[1:]]
    ties = {name: request.POST.get(name, "") for name in ("incident", "follows")}
    counts = planned.plan.address_counts
    is_repaired = planned.request.area is not None and crosses_itself(planned.request.area)
    return {
        "planned": planned,
        "people": people,
        "effect": ", ".join(effect),
        "may_send": may(request.user, ordering.right_for(order)),
        "values": json.dumps({"request": json.dumps(stored), "key": secrets.token_hex(16), **ties}),
        "marks": json.dumps(
            {
                "selected": list(planned.selected),
                "unable": list(planned.plan.unable),
                "repaired": stored["area"] if is_repaired else None,
            }
        ),
        "is_repaired": is_repaired,
        "is_approximate": planned.request.names_places and any(d.approximate for d in planned.choice.devices),
        "faulty": _names(planned.faulty),
        "unable": _names(set(planned.plan.unable)),
        "without_mains": _names(planned.without_mains),
        "occupied": _names(planned.occupied),
        "spared": _names(planned.spared),
        "reduced": _names(set(planned.plan.reduced)),
        "is_delayed": planned.starts_in > planned.air_time + _NOTICEABLE_SECONDS,
        "blocked_until": max(planned.blocked.values(), default=None),
        "addresses": [(carrier.label, counts[carrier]) for carrier in Carrier if counts[carrier]],
        "dead": [(REGIONS[region], layer, layer == Master.VOICE) for region, layer in planned.dead_channels],
        "is_test_in_danger": Purpose.of(order) is Purpose.TEST
        and any(map(queries.is_warning_in_force, planned.regions)),
        "sounds": [
            (word_for(c), wording.name_of(c))
            for c in (order.commands if order else ())
            if isinstance(c, Signal | Gong | Message)
        ],
    }


def _names(keys: set[int]) -> dict[str, Any]:
    names = Device.objects.filter(pk__in=sorted(keys)[:_NAMED]).values_list("name", flat=True)
    return {"count": len(keys), "names": "; ".join([*names, "…"] if len(keys) > _NAMED else names)}
