"""The frame's own pages: the stream of updates, alarms, links and the journal."""

import sys
from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.db import Error
from django.http import HttpRequest, HttpResponse, JsonResponse, StreamingHttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext_lazy as _
from django.views.decorators.cache import never_cache
from django.views.defaults import server_error

from kopis.centre.core import alarms, database, frame, stream
from kopis.centre.core.forms import JournalFilter
from kopis.centre.core.models import Alarm, JournalEntry, Link
from kopis.centre.core.pages import Request, action, done, page
from kopis.centre.core.paging import sheet_of

_ALARMS_IN_RAIL = 30

frame.menu(frame.Section.REPORTS, "alarms", _("Alarms and links"), "alarm.view", 80)
frame.menu(frame.Section.REPORTS, "journal", _("Journal"), "journal.view", 90)


@login_not_required
@never_cache
def healthz(request: HttpRequest) -> HttpResponse:
    """Ready means that the database answers. A link that is down is an alarm, and no reason for a 503."""
    try:
        states = [link.state for link in Link.objects.all()]
    except Error:
        return JsonResponse({"status": "no database"}, status=503)
    up = states.count(Link.State.UP)
    return JsonResponse({"status": "ready", "links": {"up": up, "not_up": len(states) - up}})


def failure(request: HttpRequest) -> HttpResponse:
    """A 503 tells a proxy or a machine to try another node, or this one again."""
    if not database.is_outage(sys.exception()):
        return server_error(request)
    detail = {"detail": "the database can't be reached; try again"}
    return JsonResponse(detail, status=503, headers={"Retry-After": "1"})


@page("console.use")
def events(request: Request) -> StreamingHttpResponse:
    return StreamingHttpResponse(
        stream.events(request.user.pk, request.session.session_key or ""),
        content_type="text/event-stream",
        headers={"X-Accel-Buffering": "no"},
    )


@page("console.use")
def frame_parts(request: Request) -> HttpResponse:
    return render(request, "core/frame_parts.html")


@frame.panel("rail", "core/_alarms.html", "alarm.view", 80)
def _alarms_panel(request: Request) -> dict[str, Any]:
    return {"alarms": list(alarms.active(request.user)[:_ALARMS_IN_RAIL])}


@frame.panel("rail", "core/_links.html", "alarm.view", 90)
def _links_panel(request: Request) -> dict[str, Any]:
    links = Link.objects.within(request.user).order_by("name", "node")
    are_up = {link: link.state is Link.State.UP for link in links}
    return {"links": sorted(links, key=are_up.__getitem__), "up": sum(are_up.values())}


@page("alarm.view")
def alarm_list(request: Request) -> HttpResponse:
    history = Alarm.objects.within(request.user).select_related("acknowledged_by").order_by("-id")
    links = Link.objects.within(request.user).order_by("name", "node")
    return render(request, "core/alarms.html", {"sheet": sheet_of(request, history), "all_links": links})


@action("alarm.acknowledge")
def acknowledge(request: Request, alarm_id: int) -> HttpResponse:
    alarms.acknowledge(get_object_or_404(Alarm.objects.within(request.user), pk=alarm_id), request.user)
    return done()


@page("journal.view")
def journal_list(request: Request) -> HttpResponse:
    form = JournalFilter(request.GET)
    entries = JournalEntry.objects.within(request.user).filter(form.period("at"), form.equal("actor"))
    if kind := form.wanted("kind"):
        entries = entries.filter(kind__startswith=kind)
    sheet = sheet_of(request, entries.order_by("-id"))
    return render(request, "core/journal.html", {"form": form, "sheet": sheet})
