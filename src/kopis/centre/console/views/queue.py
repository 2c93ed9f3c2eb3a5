"""What a dispatcher does with the queue, and the supervisor's view of it."""

from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from kopis.centre.console import actions as console
from kopis.centre.console import unsent
from kopis.centre.console.scene import scene_of
from kopis.centre.console.views.incident import go_to_incident, incident_for
from kopis.centre.core.models import User
from kopis.centre.core.rights import may
from kopis.centre.desks import actions, queries
from kopis.centre.desks.models import Work
from kopis.centre.desks.wording import kind_of_work
from kopis.centre.incidents.models import Incident
from kopis.centre.incidents.queries import open_of
from kopis.centre.sms import languages
from kopis.centre.web import frame
from kopis.centre.web.pages import Request, action, done, go_to, key_in, page

frame.menu(frame.Section.DISPATCH, "desks", _("Desks"), "desk.view", 50)


@page("desk.view")
def desks(request: Request) -> HttpResponse:
    queue = queries.Queue()
    context = {
        "desks": queries.desks_seen_by(request.user),
        "queue": queue.of(request.user),
        "waiting": queue.waiting_count(request.user),
        "throttle": queries.throttle(),
    }
    return render(request, "console/desks.html", context)


@action("desk.work")
def pause(request: Request) -> HttpResponse:
    actions.set_paused(request.POST.get("paused") == "yes", request.user)
    return done()


@action("desk.work")
def take(request: Request, work_id: int) -> HttpResponse:
    console.take(work := _work(request, work_id), request.user)
    return go_to(request, _page_of(work))


@page("desk.work")
def show(request: Request, work_id: int) -> HttpResponse:
    return go_to(request, _page_of(_work(request, work_id)))


@action("desk.work")
def hand_over(request: Request, work_id: int) -> HttpResponse:
    work = _work(request, work_id)
    unsent.keep_sent(request)
    actions.hand_over(work, get_object_or_404(User, pk=key_in(request, "to")), request.user)
    return done()


@action("desk.work")
def cancel_hand_over(request: Request, work_id: int) -> HttpResponse:
    actions.cancel_hand_over(_work(request, work_id), request.user)
    return done()


@page("desk.work")
def colleagues(request: Request, work_id: int) -> HttpResponse:
    """Those who speak the caller's language come first, and are listed even when they are not free."""
    work = _work(request, work_id)
    guess = languages.language_of(work.caller) if work.caller else None
    wanted = guess.code if guess else ""
    free = queries.colleagues_for(work, request.user)
    speakers = (
        [desk for desk in queries.manned_desks() if wanted in desk.user.languages] if wanted != "cs" else []
    )
    desks = [desk for desk in speakers if desk in free] + [desk for desk in free if desk not in speakers]
    desks += [desk for desk in speakers if desk not in free and desk.user != request.user]
    rows = [
        (desk, desk in free, desk in speakers, list(map(languages.name_of, desk.user.languages)))
        for desk in desks
    ]
    return render(request, "console/_colleagues.html", {"work": work, "colleagues": rows})


@action("desk.work")
def move(request: Request, work_id: int) -> HttpResponse:
    work, key = _work(request, work_id), key_in(request, "incident")
    incident = open_of(work.title).filter(pk=key).first() or incident_for(request, key)
    unsent.keep_sent(request)
    console.move(work, incident, request.user)
    return go_to_incident(request, incident)


@action("desk.work")
def finish(request: Request, work_id: int) -> HttpResponse:
    actions.finish_seen(_work(request, work_id), request.user)
    return done()


@frame.panel("console-work", "console/_work.html", "incident.view")
def _incidents_work(request: Request, incident: Incident) -> dict[str, Any]:
    """Who has the incident's own work. Of what is done, only the last passing on is still of interest."""
    every = scene_of(request, incident).own_work
    passed_on = [work for work in every if work.kind == Work.Kind.INCIDENT][:1]
    shown = [work for work in every if work.state != Work.State.DONE or (work in passed_on and work.desk)]
    held = next((work for work in shown if work.is_held_by(request.user)), None)
    return {
        "shown": [(work, kind_of_work(work.kind), _may_take(work, request.user)) for work in shown],
        "held": held,
        "colleagues": queries.colleagues_for(held, request.user) if held else [],
    }


def _may_take(work: Work, user: User) -> bool:
    is_free = work.state in (Work.State.WAITING, Work.State.OFFERED)
    return work.is_offered_to(user) or (is_free and may(user, "desk.work", work.territory))


def _work(request: Request, work_id: int) -> Work:
    return get_object_or_404(queries.visible_work(request.user), pk=work_id)


def _page_of(work: Work) -> str:
    """Its incident's. A kind that has no incident, such as a sensor's, has a route named `work-KIND`."""
    if incident := queries.incident_of(work):
        return reverse("incident", args=[incident.pk])
    if work.has_caller:
        raise Http404
    return reverse(f"work-{work.kind}", args=[work.pk])
