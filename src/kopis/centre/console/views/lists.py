"""The overview, and the list of all incidents."""

from collections.abc import Hashable
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext_lazy as _

from kopis.centre.console import marks
from kopis.centre.console.forms.filters import IncidentFilter
from kopis.centre.incidents import queries
from kopis.centre.incidents.models import Incident
from kopis.centre.web import frame, sharing
from kopis.centre.web.pages import Request, page
from kopis.centre.web.paging import sheet_of

_MOST_IN_OVERVIEW = 100

frame.menu(frame.Section.DISPATCH, "home", _("Overview"), "console.use", 10)
frame.menu(frame.Section.DISPATCH, "incidents", _("Incidents"), "incident.view", 20)


@page("console.use")
def home(request: Request) -> HttpResponse:
    return render(request, "console/home.html")


@dataclass(frozen=True, slots=True)
class _Row:
    key: int
    name: str
    where: str
    is_saved: bool
    opened_at: datetime


def _overview_audience(request: Request) -> Hashable:
    """Two users of one territory may differ, since each also sees what they opened for another."""
    user, opened = request.user, sharing.shared(request, "opened incidents", queries.where_each_has_opened)
    return frame.territory(request) if all(map(user.reaches, opened.get(user.pk, ()))) else user.pk


@frame.panel(
    "console-open-incidents",
    "console/_open_incidents.html",
    "incident.view",
    slot="overview",
    order=10,
    audience=_overview_audience,
)
def _open_incidents(request: Request) -> dict[str, Any]:
    incidents = list(queries.still_open(request.user)[:_MOST_IN_OVERVIEW])
    rows = [
        _Row(one.pk, str(one), one.where or one.get_source_display(), bool(one.saved_at), one.opened_at)
        for one in incidents
    ]
    return {
        "rows": sharing.rendered("console/_open_incident.html", rows),
        "has_more": len(incidents) == _MOST_IN_OVERVIEW,
        "marks": marks.as_json(mark for incident in incidents for mark in marks.of_incident(incident)),
    }


@page("incident.view")
def incidents(request: Request) -> HttpResponse:
    return render(request, "console/incidents.html", {"form": IncidentFilter(request.GET)})


def _found(request: Request) -> QuerySet[Incident]:
    form = IncidentFilter(request.GET)
    state = form.wanted("state")
    found = queries.still_open(request.user) if state == "open" else queries.visible_to(request.user)
    found = found.filter(form.period("opened_at"), form.equal("outcome", "source"))
    if state == "closed":
        found = found.exclude(closed_at=None)
    return queries.matching(found, form.wanted("text") or "")


def _found_keys(request: Request) -> Hashable:
    sheet = sheet_of(request, _found(request).values_list("pk", flat=True))
    return request.get_full_path(), sheet.has_next, *sheet


@frame.panel("incidents", "console/_incidents.html", "incident.view", audience=_found_keys)
def _table(request: Request) -> dict[str, Any]:
    return {"sheet": sheet_of(request, _found(request).select_related("handler"))}
