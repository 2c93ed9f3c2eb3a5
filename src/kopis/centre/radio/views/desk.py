"""What a dispatcher does on the radio: in the frame of every page, and beside the board."""

from typing import Any

from django.conf import settings
from django.http import HttpResponse
from django.shortcuts import get_object_or_404

from kopis.centre.incidents.queries import incident_of
from kopis.centre.radio import actions, queries
from kopis.centre.radio.forms import statuses_of
from kopis.centre.radio.models import Channel, Summons
from kopis.centre.units.models import Unit
from kopis.centre.web import frame
from kopis.centre.web.kinds import KIND, Kind
from kopis.centre.web.pages import Request, action, done

_MOST_WAITING = 20


@frame.panel("radio-distress", "radio/_distress.html", "radio.view", slot="banner", order=0)
def _distress(request: Request) -> dict[str, Any]:
    calls = list(queries.waiting(request.user, is_distress=True)[:_MOST_WAITING])
    return {"distress": [(call, incident_of(call.heard.unit_id, call.heard.vehicle_id)) for call in calls]}


@frame.panel("radio-asking", "radio/_asking.html", "radio.operate", slot="bar")
@frame.panel("radio-requests", "radio/_requests.html", "radio.view", slot="board-side", order=10)
def _requests(request: Request) -> dict[str, Any] | None:
    waiting = queries.waiting(request.user, is_distress=False)[:_MOST_WAITING]
    return {"requests": list(waiting)} if _has_radio() else None


@frame.panel("radio-controls", "radio/_controls.html", "radio.call", slot="board-desk")
def _controls(request: Request) -> dict[str, Any] | None:
    if not _has_radio():
        return None
    calls = queries.calls_by(request.user).filter(is_alarm=False)
    return {"choices": statuses_of(region=request.user.home_region), "calls": calls[:1]}


@frame.panel("radio-latest", "radio/_latest.html", "radio.view", slot="board-side", order=20)
def _latest(request: Request) -> dict[str, Any] | None:
    return {"heard": queries.heard_by(request.user).filter(is_repeat=False)[:8]} if _has_radio() else None


@frame.panel("radio-channels", "radio/_channels.html", "radio.view", slot="board-side", order=30)
def _channels(request: Request) -> dict[str, Any] | None:
    return {"channels": Channel.objects.within(request.user).order_by("name")} if _has_radio() else None


def _has_radio() -> bool:
    """A region always has; a small centre often none."""
    return bool(settings.KOPIS.radio) or KIND.get() == Kind.REGION


@action("radio.operate")
def answer(request: Request, summons_id: int) -> HttpResponse:
    actions.answer(get_object_or_404(Summons, pk=summons_id), request.user)
    return done()


@action("radio.call")
def call(request: Request) -> HttpResponse:
    name = request.POST.get("radio", "")[:40]
    actions.call_radio(name, request.user, with_own_code=request.POST.get("format") == "2x5")
    return done()


@action("radio.call")
def check_receiver(request: Request, unit_id: int) -> HttpResponse:
    actions.check_receiver(get_object_or_404(Unit, pk=unit_id), request.user)
    return done()
