from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from kopis.centre.desks.queries import colleagues_for
from kopis.centre.incidents.models import Incident
from kopis.centre.incidents.queries import visible_to
from kopis.centre.railway import actions, queries
from kopis.centre.railway.models import Case, Message
from kopis.centre.railway.parameters import LATE_SECONDS
from kopis.centre.web import frame
from kopis.centre.web.pages import Request, action, done, download, go_to, page
from kopis.centre.web.paging import sheet_of

_MOST_IN_PANEL = 30
_MOST_UNREADABLE = 10
_LONGEST_SHOWN = 100_000

frame.menu(frame.Section.DISPATCH, "railway", _("Railway"), "incident.view", 35)


@frame.panel("railway-detectors", "railway/_detectors.html", "incident.view")
def _detectors(request: Request, incident: Incident) -> dict[str, Any] | None:
    if incident.source != Incident.Source.RAILWAY:
        return None
    if not (case := Case.objects.filter(incident=incident).select_related("work__desk").first()):
        return None
    detections = case.detections.select_related("message").defer("message__body")
    is_held = case.work.is_held_by(request.user)
    return {
        "case": case,
        "first": detections.earliest("id"),
        "detections": detections.order_by("-id")[:_MOST_IN_PANEL],
        "count": detections.count(),
        "is_held": is_held,
        "colleagues": colleagues_for(case.work, request.user) if is_held else [],
        "late_seconds": LATE_SECONDS.get(),
    }


@page("incident.view")
def detections(request: Request) -> HttpResponse:
    context = {
        "sheet": sheet_of(request, queries.detections(request.user)),
        "unreadable": queries.unreadable(request.user)[:_MOST_UNREADABLE],
    }
    return render(request, "railway/detections.html", context)


@page("incident.view")
def message(request: Request, message_id: int) -> HttpResponse:
    found = get_object_or_404(Message, pk=message_id)
    if not queries.may_read(found, request.user):
        raise Http404
    if "download" in request.GET:
        return download(bytes(found.body), f"railway-{found.pk}.txt")
    return render(request, "railway/message.html", {"message": found, "text": found.text[:_LONGEST_SHOWN]})


@page("desk.work")
def work(request: Request, work_id: int) -> HttpResponse:
    return go_to(request, reverse("incident", args=[_case(request, work_id).incident_id]))


@action("desk.work")
def finish(request: Request, work_id: int) -> HttpResponse:
    actions.finish(_case(request, work_id), request.user)
    return done()


def _case(request: Request, work_id: int) -> Case:
    return get_object_or_404(Case, work=work_id, incident__in=visible_to(request.user))
