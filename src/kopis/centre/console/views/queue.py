"""What a dispatcher does with the queue, and the supervisor's view of it."""

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from kopis.centre.console import actions as console
from kopis.centre.console.views.incident import go_to_incident, incident_for, key_in
from kopis.centre.core.models import User
from kopis.centre.desks import actions, queries
from kopis.centre.desks.models import Work
from kopis.centre.web import frame
from kopis.centre.web.pages import Request, action, done, go_to, page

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
    actions.hand_over(work, get_object_or_404(User, pk=key_in(request, "to")), request.user)
    return done()


@action("desk.work")
def cancel_hand_over(request: Request, work_id: int) -> HttpResponse:
    actions.cancel_hand_over(_work(request, work_id), request.user)
    return done()


@page("desk.work")
def colleagues(request: Request, work_id: int) -> HttpResponse:
    context = {"work": _work(request, work_id), "colleagues": queries.colleagues_of(request.user)}
    return render(request, "console/_colleagues.html", context)


@action("desk.work")
def move(request: Request, work_id: int) -> HttpResponse:
    work, incident = _work(request, work_id), incident_for(request, key_in(request, "incident"))
    actions.move_to_incident(work, incident, request.user)
    return go_to_incident(request, incident)


def _work(request: Request, work_id: int) -> Work:
    return get_object_or_404(queries.visible_work(request.user), pk=work_id)


def _page_of(work: Work) -> str:
    """A call or a chat is shown in its incident. Any other kind has a route named `work-KIND`."""
    if not work.contact:
        return reverse(f"work-{work.kind}", args=[work.pk])
    if incident := queries.incident_of(work):
        return reverse("incident", args=[incident.pk])
    raise Http404
