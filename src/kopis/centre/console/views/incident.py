"""The incident's page and its own panels. Each channel adds more."""

from typing import Any

from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext as _

from kopis.centre.callers.queries import finest_fix
from kopis.centre.console import actions as console
from kopis.centre.console import marks, timeline, unsent
from kopis.centre.console.forms.incident import EndingForm, IncidentForm
from kopis.centre.console.scene import has_only_frozen_ties, scene_of
from kopis.centre.core.errors import Refused
from kopis.centre.core.models import User
from kopis.centre.core.rights import may
from kopis.centre.desks.queries import desk_of
from kopis.centre.incidents import actions, nearby, progress, queries
from kopis.centre.incidents.models import Draft, Incident
from kopis.centre.runtime import webhooks
from kopis.centre.web import frame
from kopis.centre.web.pages import Request, action, done, go_to, key_in, page

_LATEST_ENTRIES = 150


def incident_for(request: Request, incident_id: int) -> Incident:
    return get_object_or_404(queries.visible_to(request.user), pk=incident_id)


def go_to_incident(request: Request, incident: Incident) -> HttpResponse:
    return go_to(request, reverse("incident", args=[incident.pk]))


@page("incident.view")
def show(request: Request, incident_id: int) -> HttpResponse:
    incident = incident_for(request, incident_id)
    topics = " ".join(queries.subjects_of(incident))
    return render(
        request,
        "console/incident.html",
        {"incident": incident, "topics": topics, "state": lambda: progress.of(incident).state},
    )


@page("incident.view")
def report(request: Request, incident_id: int) -> HttpResponse:
    incident = incident_for(request, incident_id)
    return render(
        request,
        "console/report.html",
        {"incident": incident, "lines": timeline.lines_of(queries.timeline(incident))},
    )


@action("incident.edit")
def create(request: Request) -> HttpResponse:
    return go_to_incident(
        request, actions.open_incident(Incident.Source.MANUAL, actions.Details(), request.user)
    )


@action("incident.edit")
def save(request: Request, incident_id: int) -> HttpResponse:
    incident = incident_for(request, incident_id)
    with transaction.atomic():
        actions.hold_for_saving(incident, request.user)
        form = IncidentForm(incident, request.POST.dict())
        if is_saved := form.is_valid():
            console.save(incident, form.details(), incident.version, request.user)
            unsent.note_taken(request, incident, Draft.FORM, incident.pk, key_in(request, "revision"))
            form = IncidentForm(incident)
    context = {
        "incident": incident,
        "form": form,
        "kept": unsent.kept(incident, request.user, Draft.FORM, incident.pk),
    }
    return render(request, "console/_form.html", context, status=200 if is_saved else 422)


@action("incident.edit")
def add_note(request: Request, incident_id: int) -> HttpResponse:
    with transaction.atomic():
        actions.add_note(
            incident := incident_for(request, incident_id), request.POST.get("note", ""), request.user
        )
        unsent.note_taken(request, incident, Draft.NOTE, incident.pk, key_in(request, "revision"))
    return done()


@action("incident.edit")
def keep_drafts(request: Request) -> HttpResponse:
    unsent.keep_sent(request)
    return done()


@action("incident.edit")
def settle_draft(request: Request, incident_id: int) -> HttpResponse:
    incident, key = incident_for(request, incident_id), key_in(request, "draft")
    console.settle_draft(incident, key, request.user, as_note="note" in request.GET)
    return done()


@action("incident.edit")
def note_telephoned(request: Request, incident_id: int) -> HttpResponse:
    if (service := request.POST.get("service", "")) not in Incident.Service.values:
        raise Refused(_("This service is not asked for."))
    actions.note_telephoned(incident_for(request, incident_id), Incident.Service(service), request.user)
    return done()


@action("incident.edit")
def conclude(request: Request, incident_id: int) -> HttpResponse:
    incident, form = incident_for(request, incident_id), EndingForm(request.POST)
    if not form.is_valid():
        raise Refused(_("Choose how the incident ends."))
    unsent.keep_sent(request)
    console.conclude(incident, form.cleaned_data["outcome"], request.user, form.cleaned_data["seen"])
    may_blacklist = incident.outcome == Incident.Outcome.MALICIOUS and incident.ties.exists()
    return go_to(request, reverse("blacklists" if may_blacklist else "home"))


@action("incident.edit")
def reopen(request: Request, incident_id: int) -> HttpResponse:
    console.reopen(incident := incident_for(request, incident_id), request.user)
    return go_to_incident(request, incident)


@frame.panel("console-form", "console/_form.html", "incident.view")
def _form(request: Request, incident: Incident) -> dict[str, Any]:
    return {
        "form": IncidentForm(incident),
        "kept": unsent.kept(incident, request.user, Draft.FORM, incident.pk),
    }


@frame.panel("console-deliveries", "console/_deliveries.html", "incident.view")
def _deliveries(request: Request, incident: Incident) -> dict[str, Any]:
    asked = queries.cooperation_of(incident) if incident.saved_at and incident.services else []
    labels = dict(Incident.Service.choices)
    deliveries = [(one, labels.get(one.service)) for one in webhooks.deliveries(incident)]
    asked = [one for one in asked if not one.is_delivered and (one.is_telephoned or not incident.closed_at)]
    return {"deliveries": deliveries, "asked": asked}


@frame.panel("console-others", "console/_others.html", "incident.edit")
def _others(request: Request, incident: Incident) -> dict[str, Any]:
    """What is left unsent: by the user in another tab, or by a colleague who is not at work here."""
    typed = incident.drafts.exclude(values={}).select_related("author").order_by("id")
    return {"left": [(one, unsent.words_of(one)) for one in typed if _is_left(one, incident, request.user)]}


def _is_left(draft: Draft, incident: Incident, user: User) -> bool:
    if draft.author == user:
        return draft.is_set_aside
    return draft.author != incident.dispatcher or not desk_of(draft.author).is_present


@frame.panel("console-related", "console/_related.html", "incident.view")
def _related(request: Request, incident: Incident) -> dict[str, Any]:
    scene = scene_of(request, incident)
    finest = finest_fix(scene.fixes)
    position = incident.position or ((finest.latitude, finest.longitude) if finest else None)
    caller = scene.movable.title if scene.movable else ""
    related = queries.related(incident, request.user, position, caller)
    # By number, an incident whose chat has moved on is not offered (4.3.5).
    related = [one for one in related if not (one.has_same_number and has_only_frozen_ties(one.incident))]
    visible = {one.incident.pk for one in related if not one.has_same_number}
    if keys := [one.incident.pk for one in related if one.has_same_number]:
        visible.update(queries.visible_to(request.user).filter(pk__in=keys).values_list("pk", flat=True))
    near = [
        mark for one in related if one.incident.pk in visible for mark in marks.of_incident(one.incident, "")
    ]
    watched = [nearby.of_caller(number) for number in {incident.number, caller} if number]
    watched += nearby.around(position, incident.region) if position else []
    may_merge = may(request.user, "unit.call_out") and incident.saved_at and not incident.closed_at
    mergeable = {
        one.incident.pk
        for one in related
        if may_merge and one.incident.saved_at and not one.incident.closed_at
    }
    return {
        "watched": " ".join(watched),
        "related": related,
        "visible": visible,
        "mergeable": mergeable & visible,
        "marks": marks.as_json(near),
        "scene": scene,
    }


@frame.panel("console-notes", "console/_notes.html", "incident.view")
def _notes(request: Request, incident: Incident) -> dict[str, Any]:
    notes = incident.notes.select_related("author").order_by("-id")
    kept = unsent.kept(incident, request.user, Draft.NOTE, incident.pk)
    return {"notes": list(notes), "kept": kept, "longest_note": actions.LONGEST_NOTE}


@frame.panel("console-timeline", "console/_timeline.html", "incident.view")
def _timeline(request: Request, incident: Incident) -> dict[str, Any]:
    latest = list(queries.timeline(incident).reverse()[:_LATEST_ENTRIES])
    return {"lines": timeline.lines_of(reversed(latest)), "has_earlier": len(latest) == _LATEST_ENTRIES}
