"""The desk and the queue, in the rail of every page, and the supervisor's view of them."""

from dataclasses import dataclass
from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from kopis.centre.console import actions as console
from kopis.centre.console.views.incident import go_to_incident, incident_for, key_in
from kopis.centre.core.models import User
from kopis.centre.desks import actions, parameters, queries
from kopis.centre.desks.models import Work
from kopis.centre.sms.parameters import WATCHDOG_SOUND
from kopis.centre.sms.queries import Silence, silence_of
from kopis.centre.web import frame
from kopis.centre.web.pages import Request, action, done, go_to, page

_ROWS_IN_RAIL = 25

frame.menu(frame.Section.DISPATCH, "desks", _("Desks"), "desk.view", 50)


@dataclass(frozen=True, slots=True)
class _Row:
    work: Work
    is_offered: bool
    is_own: bool
    silence: Silence | None
    sound: str
    can_be_taken: bool
    is_taken_unasked: bool


@frame.panel("console-queue", "console/_queue.html", "desk.work", slot="rail", order=10)
def _queue(request: Request) -> dict[str, Any]:
    user = request.user
    queue = queries.queue_of(user, _ROWS_IN_RAIL)
    by_hand = any(work.is_waiting_text for work in queue) and parameters.TAKE_BY_HAND.get(user.home_region)
    rows = [_row(work, user, by_hand) for work in queue]
    rows.sort(key=lambda row: not row.is_offered)
    takeable = [
        row for row in rows if row.is_offered or row.is_own or (row.can_be_taken and not row.work.desk)
    ]
    return {
        "desk": queries.desk_of(user),
        "rows": rows,
        "next_work": takeable[0].work if takeable else None,
        "waiting": queries.waiting_count(user) if len(rows) == _ROWS_IN_RAIL else 0,
    }


@page("desk.view")
def desks(request: Request) -> HttpResponse:
    context = {
        "desks": queries.desks_seen_by(request.user),
        "queue": queries.queue_of(request.user),
        "waiting": queries.waiting_count(request.user),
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


def _row(work: Work, user: User, by_hand: bool) -> _Row:
    is_offered, is_own, region = work.is_offered_to(user), work.is_held_by(user), user.home_region
    silence = silence_of(work.contact) if is_own and work.is_text and work.contact else None
    sound = ""
    if is_offered and (not work.is_text or parameters.OFFER_SOUND.get(region)):
        sound = "offer"
    elif silence and silence.is_overdue and WATCHDOG_SOUND.get(region):
        sound = "reminder"
    is_free = work.state != Work.State.TAKEN and (by_hand or not work.is_waiting_text)
    is_unasked = is_offered and work.is_text and not work.invited and parameters.AUTO_ANSWER.get(region)
    return _Row(work, is_offered, is_own, silence, sound, is_offered or is_free, is_unasked)


def _work(request: Request, work_id: int) -> Work:
    return get_object_or_404(queries.visible_work(request.user), pk=work_id)


def _page_of(work: Work) -> str:
    """A call or a chat is shown in its incident. Any other kind has a route named `work-KIND`."""
    if not work.contact:
        return reverse(f"work-{work.kind}", args=[work.pk])
    if incident := queries.incident_of(work):
        return reverse("incident", args=[incident.pk])
    raise Http404
