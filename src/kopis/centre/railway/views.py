from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext_lazy as _

from kopis.centre.incidents.models import Incident
from kopis.centre.railway import queries
from kopis.centre.railway.models import Case, Message
from kopis.centre.railway.parameters import LATE_SECONDS
from kopis.centre.web import frame
from kopis.centre.web.pages import Request, download, page
from kopis.centre.web.paging import sheet_of

_MOST_IN_PANEL = 30
_MOST_UNREADABLE = 10
_LONGEST_SHOWN = 100_000

frame.menu(frame.Section.DISPATCH, "railway", _("Railway"), "incident.view", 35)


@frame.panel("railway-detectors", "railway/_detectors.html", "incident.view")
def _detectors(request: Request, incident: Incident) -> dict[str, Any] | None:
    if incident.source != Incident.Source.RAILWAY:
        return None
    if not (case := Case.objects.filter(incident=incident).first()):
        return None
    detections = case.detections.select_related("message").defer("message__body")
    return {
        "case": case,
        "first": detections.earliest("id"),
        "detections": detections.order_by("-id")[:_MOST_IN_PANEL],
        "count": detections.count(),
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
