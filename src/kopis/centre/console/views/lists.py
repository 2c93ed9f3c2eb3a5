"""The overview, and the list of all incidents."""

import json
from collections.abc import Hashable
from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import render
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _
from django.views.decorators.gzip import gzip_page

from kopis.centre.console import marks, rows
from kopis.centre.console.forms.filters import IncidentFilter
from kopis.centre.incidents import queries
from kopis.centre.incidents.models import Incident
from kopis.centre.web import frame, sharing
from kopis.centre.web.pages import Request, page
from kopis.centre.web.paging import sheet_of

_MOST_IN_OVERVIEW = 50

frame.menu(frame.Section.DISPATCH, "home", _("Overview"), "console.use", 10)
frame.menu(frame.Section.DISPATCH, "incidents", _("All incidents"), "incident.view", 20)


@page("console.use")
def home(request: Request) -> HttpResponse:
    return render(request, "console/home.html")


@frame.panel(
    "console-open-incidents",
    "console/_open_incidents.html",
    "incident.view",
    slot="overview",
    order=10,
    audience=rows.audience,
)
def _open_incidents(request: Request) -> dict[str, Any]:
    lines = rows.open_lines(request)
    return {
        "rows": sharing.rendered("console/_open_incident.html", map(rows.shown, lines[:_MOST_IN_OVERVIEW])),
        "total": len(lines),
        "has_more": len(lines) > _MOST_IN_OVERVIEW,
    }


@gzip_page
@page("incident.view")
def open_marks(request: Request) -> HttpResponse:
    def read() -> str:
        return json.dumps({"marks": marks.of_lines(rows.open_lines(request))})

    key = "marks", rows.audience(request), get_language()
    return HttpResponse(sharing.shared(request, key, read), "application/json")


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
