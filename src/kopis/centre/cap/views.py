from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from kopis.centre.cap import actions, queries, towns
from kopis.centre.cap.marks import marks_of
from kopis.centre.cap.models import Hazard
from kopis.centre.core.errors import Refused
from kopis.centre.places.models import Area
from kopis.centre.runtime import webhooks
from kopis.centre.warning.queries import visible_to
from kopis.centre.web import frame
from kopis.centre.web.pages import Request, action, done, download, go_to, page
from kopis.centre.web.paging import sheet_of
from kopis.protocols import cap

_MOST_ENDED = 10
_MOST_PUBLISHED = 10

frame.menu(frame.Section.DISPATCH, "cap", gettext_lazy("Weather and alerts"), "cap.view", 37)


@frame.panel("cap-rail", "cap/_rail.html", "cap.acknowledge", slot="rail", order=75)
def _rail(request: Request) -> dict[str, Any]:
    """Only the gravest: the queue needs the room."""
    waiting = [one for one in queries.in_force(request.user) if one.is_actual and not one.acknowledged_at]
    return {"hazards": waiting[:1], "count": len(waiting)}


@frame.panel("cap-overview", "cap/_overview.html", "cap.view", slot="overview", order=20)
def _overview(request: Request) -> dict[str, Any]:
    hazards = [hazard for hazard in queries.in_force(request.user) if hazard.tone]
    return {"hazards": hazards, "marks": marks_of(hazards, pinned=False)}


@page("cap.view")
def alerts(request: Request) -> HttpResponse:
    hazards = queries.in_force(request.user)
    context = {
        "hazards": hazards,
        "waiting": [hazard for hazard in hazards if not hazard.acknowledged_at],
        "ended": queries.hazards(request.user, ended_at__isnull=False).order_by("-ended_at")[:_MOST_ENDED],
        "marks": marks_of(hazards),
        "unplaced": [town.code for town in towns.towns_of(request.user) if not town.orps],
    }
    return _with_map(request, "cap/alerts.html", context)


@page("cap.view")
def show(request: Request, hazard_id: int) -> HttpResponse:
    [hazard] = queries.as_seen_by(request.user, [_hazard(request, hazard_id)])
    context = {
        "hazard": hazard,
        "marks": marks_of([hazard], framed=True),
        "is_only_for_towns": queries.is_only_for_towns(hazard, request.user),
    }
    return _with_map(request, "cap/hazard.html", context)


@page("cap.view")
def traffic(request: Request) -> HttpResponse:
    published = queries.published().filter(warning__in=visible_to(request.user)).select_related("origin")
    latest = list(published[:_MOST_PUBLISHED])
    newest = {publication.origin: publication for publication in reversed(latest)}
    context = {
        "sheet": sheet_of(request, queries.received_for(request.user).defer("packed").order_by("-id"), 20),
        "published": [
            (one, webhooks.deliveries(one.origin) if newest[one.origin] == one else []) for one in latest
        ],
    }
    return render(request, "cap/traffic.html", context)


@page("cap.view")
def received(request: Request, message_id: int) -> HttpResponse:
    return download(
        get_object_or_404(queries.received_for(request.user), pk=message_id).body, f"cap-{message_id}.xml"
    )


@page("cap.view")
def sent(request: Request, publication_id: int) -> HttpResponse:
    own = queries.published().filter(warning__in=visible_to(request.user))
    publication = get_object_or_404(own, pk=publication_id)
    return download(publication.body.encode(), f"{publication}.xml")


@action("cap.submit")
def upload(request: Request) -> HttpResponse:
    if not (file := request.FILES.get("file")):
        raise Refused(_("Choose a file."))
    receipt = actions.receive(file.read(cap.MOST_BYTES + 1), f"{file.name} ({request.user})", request.user)
    if receipt.duplicate or receipt.outdated:
        messages.info(request, _("This message, or a later one, was here already. Nothing has changed."))
    else:
        counts = _("Warnings: {new} new, {unchanged} unchanged, {expired} expired, {ended} ended.")
        messages.success(request, counts.format_map(receipt.fields()))
    return redirect("cap")


@action("cap.acknowledge")
def acknowledge(request: Request) -> HttpResponse:
    """Just those that the page showed: one that has come since has not been read."""
    keys = [key for key in request.POST.getlist("hazard") if key.isdecimal() and len(key) < 18]
    actions.acknowledge(queries.hazards(request.user, pk__in=keys), request.user)
    return done()


@action("cap.acknowledge")
def dismiss(request: Request, hazard_id: int) -> HttpResponse:
    actions.dismiss(_hazard(request, hazard_id), request.user)
    return done()


@action("warning.send")
def draft(request: Request, hazard_id: int) -> HttpResponse:
    warning = actions.draft_warning(_hazard(request, hazard_id), request.user)
    return go_to(request, f"{reverse('warning')}?follows={warning.pk}")


def _with_map(request: Request, template: str, context: dict[str, Any]) -> HttpResponse:
    return render(request, template, {**context, "is_guessed": not Area.objects.filter(kind="orp").exists()})


def _hazard(request: Request, hazard_id: int) -> Hazard:
    return get_object_or_404(queries.hazards(request.user, pk=hazard_id))
