"""The units' panel on an incident's page."""

from typing import Any
from urllib.parse import urlencode
from zlib import crc32

from django.http import HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.gzip import gzip_page

from kopis.centre.callout import actions, queries
from kopis.centre.callout.templatetags.callout import minutes
from kopis.centre.core.rights import may
from kopis.centre.incidents.models import Assignment, Incident
from kopis.centre.incidents.queries import visible_to
from kopis.centre.places import roads
from kopis.centre.units.models import Unit
from kopis.centre.web import frame
from kopis.centre.web.pages import Request, action, done, page

_SUGGESTED = 5
_BESIDE_THE_ROAD = 100


@frame.panel("callout-units", "callout/_units.html", "incident.view")
def _units(request: Request, incident: Incident) -> dict[str, Any]:
    may_call = may(request.user, "unit.call_out") and not incident.closed_at
    suggestions = queries.nearest(incident, request.user, _SUGGESTED) if may_call else []
    assignments, trips = queries.assignments_of(incident), [one.trip for one in suggestions if one.trip]
    sent = [one.unit_id for one in assignments if not one.released_at]
    return {
        "assignments": assignments,
        "may_call": may_call,
        "suggestions": suggestions,
        "no_road": next((roads.CAUSES[trip.no_road] for trip in trips if trip.no_road), ""),
        "off_road": max((trip.off_road for trip in trips if trip.off_road > _BESIDE_THE_ROAD), default=0),
        # The map fetches the routes again whenever this changes.
        "routes": urlencode(
            {
                "offered": [one.unit.pk for one in suggestions],
                "sent": sent,
                "as_of": crc32(repr((incident.position, trips, sent and roads.conditions())).encode()),
            },
            doseq=True,
        ),
    }


@gzip_page
@page("incident.view")
def routes(request: Request, incident_id: int) -> HttpResponse:
    """Of the units that are sent, and of the offered ones that are named."""
    incident = _incident(request, incident_id)
    offered = Unit.objects.within(request.user).filter(
        pk__in=_keys(request.GET.getlist("offered"))[:_SUGGESTED]
    )
    sent = [one.unit for one in incident.assignments.filter(released_at=None).select_related("unit")]
    units = list(dict.fromkeys([*offered, *sent]))
    starts = [(unit.latitude, unit.longitude) for unit in units]
    trips = (
        roads.trips(starts, incident.position, with_lines=True, is_patient=True) if incident.position else []
    )
    drawn = [
        {
            "unit": unit.pk,
            "title": f"{unit} · {minutes(trip.seconds)} min",
            "is_sent": unit in sent,
            "by_road": trip.by_road,
            "line": trip.line,
        }
        for unit, trip in zip(units, trips, strict=False)
    ]
    return JsonResponse({"routes": drawn})


@page("unit.call_out")
def search(request: Request, incident_id: int) -> HttpResponse:
    incident, name = _incident(request, incident_id), request.GET.get("name", "").strip()[:100]
    found = queries.nearest(incident, request.user, _SUGGESTED, name) if name else []
    return render(request, "callout/_found.html", {"incident": incident, "suggestions": found, "name": name})


@action("unit.call_out")
def call_out(request: Request, incident_id: int, unit_id: int | None = None) -> HttpResponse:
    ticked = _keys(request.POST.getlist("unit"))
    units = Unit.objects.filter(pk__in=[unit_id] if unit_id else ticked).order_by("id")
    actions.call_out(units, _incident(request, incident_id), request.user)
    return done()


@action("unit.call_out")
def act(request: Request, assignment_id: int, deed: str) -> HttpResponse:
    own = Assignment.objects.filter(incident__in=visible_to(request.user))
    deeds = {"again": actions.alert_again, "confirm": actions.confirm, "release": actions.release}
    deeds[deed](get_object_or_404(own, pk=assignment_id), request.user)
    return done()


def _keys(written: list[str]) -> list[int]:
    return [int(key) for key in written if key.isdecimal() and len(key) < 10]


def _incident(request: Request, incident_id: int) -> Incident:
    return get_object_or_404(visible_to(request.user), pk=incident_id)
