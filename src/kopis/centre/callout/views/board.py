"""The live board of units, and a unit's own page."""

from typing import Any

from django.db.models import prefetch_related_objects
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext_lazy as _

from kopis.centre.callout import actions
from kopis.centre.callout.means import WAYS, means_of
from kopis.centre.radio import queries as radio
from kopis.centre.radio.forms import statuses_of
from kopis.centre.units import actions as units
from kopis.centre.units.models import Member, Unit
from kopis.centre.units.queries import base_of
from kopis.centre.web import frame
from kopis.centre.web.pages import Request, action, done, page

_Status = Unit.Status
_AWAY = (_Status.CALLED, _Status.ON_THE_WAY, _Status.ON_SCENE, _Status.RETURNING)
_HOME = (_Status.AT_BASE, _Status.UNAVAILABLE, _Status.READY)
_MOST_AT_HOME = 90  # a region has hundreds; the professional units come first

frame.menu(frame.Section.RADIO, "board", _("Board"), "radio.view", 10)


@page("radio.view")
def board(request: Request, is_wall: bool = False) -> HttpResponse:
    return render(request, "callout/board.html", {"is_wall": is_wall})


@frame.panel("callout-board", "callout/_board.html", "radio.view", slot="board")
def _board(request: Request) -> dict[str, Any]:
    away = list(radio.board(request.user).filter(status__in=_AWAY).order_by("status_at"))
    prefetch_related_objects(away, "current__call_out__alerts")
    own = Unit.objects.within(request.user).order_by("kind", "name")
    home = {status: own.filter(status=status).values_list("pk", "name") for status in _HOME}
    return {
        "lanes": [(status, [unit for unit in away if unit.status == status]) for status in _AWAY],
        "has_units": bool(away) or own.exists(),
        "homes": [(status, units.count(), units[:_MOST_AT_HOME]) for status, units in home.items()],
    }


@page("radio.view")
def unit(request: Request, unit_id: int) -> HttpResponse:
    shown = get_object_or_404(radio.board(request.user), pk=unit_id)
    context = {
        "unit": shown,
        "statuses": [status for status in _Status if status != _Status.CALLED],
        "radios": [(each, statuses_of(each)) for each in shown.radios.select_related("vehicle")],
        "means": [(means, WAYS[means].reaches(shown)) for means in means_of(shown)],
        "turnout_minutes": actions.turnout_minutes(shown),
        "base": base_of(shown),
        "heard": radio.heard_by(request.user).filter(unit=shown)[:10],
        "calls": radio.calls_by(request.user).filter(unit=shown)[:5],
    }
    return render(request, "callout/unit.html", context)


@action("unit.manage")
def remove_member(request: Request, member_id: int) -> HttpResponse:
    units.remove_member(get_object_or_404(Member, pk=member_id), request.user)
    return done()
