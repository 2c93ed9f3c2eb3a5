"""The order on paper, and the keys of a unit's screens."""

from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from kopis.centre.departures import actions
from kopis.centre.departures.models import Screen
from kopis.centre.departures.orders import order_for
from kopis.centre.incidents.queries import visible_to
from kopis.centre.units.models import Unit
from kopis.centre.web import frame
from kopis.centre.web.pages import Request, action, done, page
from kopis.protocols.markup import printable


@page("incident.view")
def order(request: Request, incident_id: int, unit_id: int) -> HttpResponse:
    incident = get_object_or_404(visible_to(request.user), pk=incident_id)
    sent = incident.assignments.filter(unit=unit_id).first()
    if not (found := sent and order_for(incident, sent.unit)):
        raise Http404
    return render(request, "departures/order.html", {"order": found})


@frame.panel("departures-screens", "departures/_screens.html", "unit.manage")
def _screens(request: Request, unit: Unit) -> dict[str, Any]:
    return {"screens": unit.screens.all()}


@action("unit.manage")
def add_screen(request: Request, unit_id: int) -> HttpResponse:
    """The key is behind the `#`, which no server or proxy is sent, and so none logs."""
    unit = get_object_or_404(Unit.objects.within(request.user), pk=unit_id)
    key = actions.add_screen(unit, printable(request.POST.get("name", "")).strip(), request.user)
    return render(
        request,
        "departures/_key.html",
        {"address": f"{request.build_absolute_uri(reverse('station'))}#{key}"},
    )


@action("unit.manage")
def revoke(request: Request, screen_id: int) -> HttpResponse:
    actions.revoke(
        get_object_or_404(Screen, pk=screen_id, unit__in=Unit.objects.within(request.user)), request.user
    )
    return done()
