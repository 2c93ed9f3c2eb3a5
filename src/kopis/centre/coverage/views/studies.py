"""The coverage map, and what can be taken away from it."""

import base64
import io
import json
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import shapely
from django.db.models import Count
from django.http import HttpResponse, JsonResponse
from django.shortcuts import render
from django.utils.translation import get_language, gettext_lazy
from django.utils.translation import gettext as _

from kopis.centre.core.errors import Refused
from kopis.centre.coverage import areas, queries
from kopis.centre.coverage.forms import StudyForm
from kopis.centre.imports import uploads
from kopis.centre.warning import levels
from kopis.centre.warning.models import Kind
from kopis.centre.web import frame
from kopis.centre.web.pages import Request, action, download, page
from kopis.errors import KopisError
from kopis.geo import coverage
from kopis.geo.shapes import as_geojson
from kopis.geo.sirens import Siren
from kopis.tables import CONTENT_TYPES, write_rows
from kopis.tables.areas import read_area_file
from kopis.words import in_language

frame.menu(frame.Section.PLANNING, "coverage", gettext_lazy("Coverage"), "coverage.view", 10)
uploads.expect_at("/coverage/area/")

_METRE = 1e-5  # in degrees, roughly
_MOST_DRAWN_POINTS = 40_000


@page("coverage.view")
def planner(request: Request) -> HttpResponse:
    """It opens on the town that has the most devices."""
    names = [area.name for area in areas.offered_to(request.user)]
    equipped = levels.devices_of(request.user).values_list("place").annotate(count=Count("id"))
    known = set(names)
    first = next((place for place, _count in equipped.order_by("-count", "place") if place in known), "")
    form = StudyForm(initial={"area": request.GET.get("area", first)})
    context = {"form": form, "names": names, "most_megabytes": uploads.MOST_MEGABYTES}
    return render(request, "coverage/planner.html", context)


@action("coverage.view")
def result(request: Request) -> HttpResponse:
    try:
        context = _described(_plan(request))
    except Refused as refusal:
        context = {"refusal": str(refusal)}
    return render(request, "coverage/_result.html", context)


@action("coverage.view")
def report(request: Request) -> HttpResponse:
    plan = _plan(request)
    kinds = dict(Kind.choices)
    devices = [
        (one, kinds[one.siren.kind], _state(one.siren, plan))
        for one in plan.study.devices
        if one.reaches_area
    ]
    situation = dict(StudyForm.base_fields["situation"].widget.choices)[plan.study.situation.value]
    context = {
        "devices": devices,
        "situation": situation,
        "density": 100 * plan.study.surroundings.building_density,
    }
    return render(request, "coverage/report.html", _described(plan) | context)


@action("coverage.view")
def proposal(request: Request) -> HttpResponse:
    plan = _plan(request)
    with _in_users_language():
        return JsonResponse({"sites": coverage.propose(plan.study, plan.new_sound)})


@action("coverage.view")
def read_area(request: Request) -> HttpResponse:
    with _in_users_language(), uploads.on_disk(request) as path:
        given = read_area_file(path)
    shape = given.shape.simplify(_METRE)
    if shapely.get_num_coordinates(shape) > _MOST_DRAWN_POINTS:
        raise Refused(_("The area is too detailed for the console. Use the command kopis coverage."))
    remarks = [in_language(remark, get_language()) for remark in given.remarks]
    return JsonResponse({"area": as_geojson(shape), "zone": given.is_zone, "remarks": remarks})


@action("coverage.view")
def geojson(request: Request) -> HttpResponse:
    study = _plan(request).study
    features = coverage.as_features(study, coverage.findings_of(study), get_language() or "")
    return download(
        json.dumps(features, ensure_ascii=False).encode(), "coverage.geojson", "application/geo+json"
    )


@action("coverage.view")
def addresses(request: Request) -> HttpResponse:
    header = [_("Municipality"), _("Address"), "RÚIAN", _("Latitude"), _("Longitude")]
    write_rows(file := io.BytesIO(), header, queries.addresses_left_out(_plan(request).study))
    return download(file.getvalue(), "addresses-left-out.csv", CONTENT_TYPES["csv"])


@contextmanager
def _in_users_language() -> Iterator[None]:
    try:
        yield
    except KopisError as error:
        raise Refused(in_language(error, get_language())) from None


def _plan(request: Request) -> queries.Plan:
    form = StudyForm(request.POST)
    if not form.is_valid():
        faults = (
            f"{'' if field.is_hidden else f'{field.label}: '}{error}"
            for field in form
            for error in field.errors
        )
        raise Refused(" ".join(faults))
    with _in_users_language():
        return queries.plan_for(form.cleaned_data, request.user)


def _state(siren: Siren, plan: queries.Plan) -> str:
    if siren.key.startswith(queries.NEW):
        return "new"
    return "moved" if siren.key in plan.changes.moved else ""


def _described(plan: queries.Plan) -> dict[str, Any]:
    study, language = plan.study, get_language() or ""
    findings = coverage.findings_of(study)
    west, south, east, north = study.area.bounds
    pins = [(one.siren, round(one.reach_m), _state(one.siren, plan)) for one in study.devices]
    pins += [(siren, 0, "silent") for siren in study.silent]
    drawing = {
        "outline": as_geojson(plan.outline.simplify(study.grid.cell_m * _METRE / 4), 5),
        "bounds": [[south, west], [north, east]],
        "picture": "data:image/png;base64," + base64.b64encode(coverage.picture_of(study)).decode(),
        "sirens": [
            {
                "key": one.key,
                "name": one.name,
                "at": [one.latitude, one.longitude],
                "reach": reach,
                "state": state,
            }
            for one, reach, state in pins
        ],
    }
    short = [tally for tally in study.tallies.values() if len(tally.left_out)]
    return {
        "plan": plan,
        "summary": coverage.summary_of(study, [], language),
        "percent": int(study.covered_share * 1000 + 1e-6) / 10,  # never rounded up to 100
        "findings": [(one, in_language(one.message, language), json.dumps(one.position)) for one in findings],
        "short": sorted(short, key=lambda tally: -tally.people_left_out),
        "drawing": json.dumps(drawing),
    }
