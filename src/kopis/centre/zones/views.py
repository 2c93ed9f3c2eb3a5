import json
from collections import Counter
from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext as _

from kopis.centre.core.errors import Refused
from kopis.centre.incidents.models import Incident
from kopis.centre.incidents.queries import visible_to
from kopis.centre.places.addresses_inside import Inside, inside
from kopis.centre.web import frame
from kopis.centre.web.forms import keys_in
from kopis.centre.web.pages import Request, action, done, page
from kopis.centre.web.paging import sheet_of
from kopis.centre.zones import actions
from kopis.centre.zones.forms import WINDS, ZoneForm
from kopis.centre.zones.models import Visit, Zone
from kopis.centre.zones.queries import evacuated_from, is_leak, zone_of
from kopis.geo.gazetteer import folded
from kopis.geo.shapes import as_geojson
from kopis.protocols.markup import printable

MOST_LISTED, _A_PAGE = 5000, 100


@frame.panel("zones-zone", "zones/_zone.html", "incident.view")
def _zone(request: Request, incident: Incident) -> dict[str, Any]:
    zone = zone_of(incident)
    return {
        "zone": zone,
        "is_leak": is_leak(incident),
        "form": ZoneForm(initial=vars(zone) if zone else {}, auto_id="zone-%s")
        if incident.position
        else None,
        "winds": WINDS.items(),
        "marks": _marks(zone),
    }


@action("incident.edit")
def save(request: Request, incident_id: int) -> HttpResponse:
    incident, form = _incident(request, incident_id), ZoneForm(request.POST)
    if not form.is_valid():
        raise Refused(" ".join(f"{field.label}: {field.errors[0]}" for field in form if field.errors))
    actions.set_zone(incident, form.cleaned_data, request.user)
    return done()


@action("incident.edit")
def remove(request: Request, incident_id: int) -> HttpResponse:
    actions.remove_zone(_incident(request, incident_id), request.user)
    return done()


@page("incident.view")
def checklist(request: Request, incident_id: int) -> HttpResponse:
    """The nearest first, and then those that were visited and are not on the list."""
    incident = _incident(request, incident_id)
    zone, visits = zone_of(incident), {visit.address: visit for visit in incident.visits.order_by("id")}
    area = zone.area if zone else None
    found = inside(area, incident.position, MOST_LISTED) if area and incident.position else Inside([], 0, 0)
    listed = {address.label: address for address in found.addresses}
    rows = [(label, listed.get(label), visits.get(label)) for label in dict.fromkeys([*listed, *visits])]
    words, is_open_only = folded(request.GET.get("q", "")[:100]).split(), "open" in request.GET
    shown = [
        (label, address, visit)
        for label, address, visit in rows
        if not (is_open_only and visit and visit.result != Visit.Result.NEEDS_HELP)
        and all(word in folded(label) for word in words)
    ]
    results = Counter(visit.result for visit in visits.values())
    context = {
        "incident": incident,
        "zone": zone,
        "found": found,
        "left": found.total - len(listed.keys() & visits.keys()),
        "results": [(result, results[result]) for result in Visit.Result],
        "evacuated": evacuated_from(incident),
        "sheet": sheet_of(request, shown, MOST_LISTED if "all" in request.GET else _A_PAGE),
        "marks": _marks(zone, weight=1),
        "houses": json.dumps(
            [
                (label, visit.result if visit else "", *address.position)
                for label, address, visit in shown
                if address
            ]
        ),
    }
    return render(request, "zones/checklist.html", context)


@action("incident.edit")
def visit(request: Request, incident_id: int) -> HttpResponse:
    incident, address = (
        _incident(request, incident_id),
        " ".join(printable(request.POST.get("address", "")).split()),
    )
    if not (people := keys_in(request.POST, "people")) and request.POST.get("people"):
        raise Refused(_("The value must be from {low} to {high}.").format(low=0, high=actions.MOST_PEOPLE))
    actions.note_visit(
        incident, address, request.POST.get("result", ""), next(iter(people), None), request.user
    )
    return done()


def _marks(zone: Zone | None, weight: int = 0) -> str:
    if not zone or not (area := zone.area):
        return "[]"
    mark = {"title": _("Zone"), "sign": "", "kind": "danger", "position": zone.incident.position}
    return json.dumps([mark | {"area": as_geojson(area), "weight": weight}])


def _incident(request: Request, incident_id: int) -> Incident:
    return get_object_or_404(visible_to(request.user), pk=incident_id)
