"""The desk and the queue, in the rail of every page."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from kopis.centre.core import frame
from kopis.centre.core.pages import Request, action, done, go_to, page
from kopis.centre.desks import actions, queries
from kopis.centre.desks.models import Work

_ROWS = 40


@frame.panel("rail", "console/_queue.html", "desk.work", 10)
def _queue(request: Request) -> dict[str, Any]:
    return {"desk": queries.desk_of(request.user), "queue": list(queries.queue_of(request.user)[:_ROWS])}


@action("desk.work")
def pause(request: Request) -> HttpResponse:
    actions.set_paused(request.POST.get("paused") == "yes", request.user)
    return done()


@action("desk.work")
def take(request: Request, work_id: int) -> HttpResponse:
    actions.take(work := _work(request, work_id), request.user)
    return go_to(request, _page_of(work))


@page("desk.work")
def show(request: Request, work_id: int) -> HttpResponse:
    """Each kind of work has its page, under the name `work-KIND`."""
    return go_to(request, _page_of(_work(request, work_id)))


def _work(request: Request, work_id: int) -> Work:
    return get_object_or_404(Work.objects.within(request.user), pk=work_id)


def _page_of(work: Work) -> str:
    return reverse(f"work-{work.kind}", args=[work.pk])
