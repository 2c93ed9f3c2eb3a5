"""The overview, and the list of all incidents."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext_lazy as _

from kopis.centre.console import marks
from kopis.centre.console.forms.filters import IncidentFilter
from kopis.centre.incidents import queries
from kopis.centre.web import frame
from kopis.centre.web.pages import Request, page
from kopis.centre.web.paging import sheet_of

_MOST_IN_OVERVIEW = 100

frame.menu(frame.Section.DISPATCH, "home", _("Overview"), "console.use", 10)
frame.menu(frame.Section.DISPATCH, "incidents", _("Incidents"), "incident.view", 20)


@page("console.use")
def home(request: Request) -> HttpResponse:
    return render(request, "console/home.html")


@frame.panel(
    "console-open-incidents", "console/_open_incidents.html", "incident.view", slot="overview", order=10
)
def _open_incidents(request: Request) -> dict[str, Any]:
    incidents = list(queries.still_open(request.user)[:_MOST_IN_OVERVIEW])
    return {
        "incidents": incidents,
        "has_more": len(incidents) == _MOST_IN_OVERVIEW,
        "marks": marks.as_json(mark for incident in incidents for mark in marks.of_incident(incident)),
    }


@page("incident.view")
def incidents(request: Request) -> HttpResponse:
    form = IncidentFilter(request.GET)
    state = form.wanted("state")
    found = queries.still_open(request.user) if state == "open" else queries.visible_to(request.user)
    found = found.filter(form.period("opened_at"), form.equal("outcome", "source"))
    if state == "closed":
        found = found.exclude(closed_at=None)
    found = queries.matching(found, form.wanted("text") or "").select_related("handler")
    return render(request, "console/incidents.html", {"form": form, "sheet": sheet_of(request, found)})
