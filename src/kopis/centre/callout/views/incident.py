"""The units' panel on an incident's page."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render

from kopis.centre.callout import actions, queries
from kopis.centre.core.rights import may
from kopis.centre.incidents.models import Assignment, Incident
from kopis.centre.incidents.queries import visible_to
from kopis.centre.units.models import Unit
from kopis.centre.web import frame
from kopis.centre.web.pages import Request, action, done, page

_SUGGESTED = 5


@frame.panel("callout-units", "callout/_units.html", "incident.view")
def _units(request: Request, incident: Incident) -> dict[str, Any]:
    may_call = may(request.user, "unit.call_out") and not incident.closed_at
    return {
        "assignments": queries.assignments_of(incident),
        "may_call": may_call,
        "suggestions": queries.nearest(incident, request.user, _SUGGESTED) if may_call else [],
    }


@page("unit.call_out")
def search(request: Request, incident_id: int) -> HttpResponse:
    incident, name = _incident(request, incident_id), request.GET.get("name", "").strip()[:100]
    found = queries.nearest(incident, request.user, _SUGGESTED, name) if name else []
    return render(request, "callout/_found.html", {"incident": incident, "suggestions": found, "name": name})


@action("unit.call_out")
def call_out(request: Request, incident_id: int, unit_id: int | None = None) -> HttpResponse:
    ticked = [int(key) for key in request.POST.getlist("unit") if key.isdecimal() and len(key) < 10]
    units = Unit.objects.filter(pk__in=[unit_id] if unit_id else ticked).order_by("id")
    actions.call_out(units, _incident(request, incident_id), request.user)
    return done()


@action("unit.call_out")
def act(request: Request, assignment_id: int, deed: str) -> HttpResponse:
    own = Assignment.objects.filter(incident__in=visible_to(request.user))
    deeds = {"again": actions.alert_again, "confirm": actions.confirm, "release": actions.release}
    deeds[deed](get_object_or_404(own, pk=assignment_id), request.user)
    return done()


def _incident(request: Request, incident_id: int) -> Incident:
    return get_object_or_404(visible_to(request.user), pk=incident_id)
