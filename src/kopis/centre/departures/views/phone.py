"""A member's phone. The link is the key, and opening it answers nothing, since phones preview links."""

from datetime import timedelta
from typing import Any

from django import forms
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from kopis.centre.callout import actions, reports, summonses
from kopis.centre.callout.models import Summons
from kopis.centre.core.actors import CENTRE
from kopis.centre.core.errors import Refused
from kopis.centre.departures.orders import order_for
from kopis.centre.incidents.actions import MOVES
from kopis.centre.places.views import base
from kopis.centre.units import actions as units
from kopis.centre.units.models import Member
from kopis.centre.web.pages import is_from_script
from kopis.centre.web.visitors import visitors
from kopis.protocols.ars import Activity

_ABSENCES = {
    8: gettext_lazy("8 hours"),
    24: gettext_lazy("a day"),
    72: gettext_lazy("3 days"),
    168: gettext_lazy("a week"),
    336: gettext_lazy("2 weeks"),
}
_STATUSES = [activity for activity in MOVES if activity is not Activity.READY]


class _Report(forms.Form):
    """`age` is how many seconds it has waited in the phone, whose clock may be wrong."""

    vehicle = forms.IntegerField()
    age = forms.FloatField(min_value=0, max_value=86400, required=False)


class _Status(_Report):
    status = forms.TypedChoiceField(choices=[(one.value, one.value) for one in _STATUSES], coerce=Activity)


class _Position(_Report):
    latitude = forms.FloatField(min_value=-90, max_value=90)
    longitude = forms.FloatField(min_value=-180, max_value=180)


@visitors("GET")
def alarm(request: HttpRequest, token: str) -> HttpResponse:
    summons = _summons(token)
    call = summons.call_out
    order = order_for(call.incident, call.unit)
    assert order
    context = {
        "summons": summons,
        "order": order,
        "is_over": call.incident.closed_at or all(one.released_at for one in order.own),
        "vehicles": summonses.vehicles_of(summons),
        "statuses": _STATUSES,
        "member": summons.member,
        "absences": _ABSENCES,
        "navigation": _navigation(request, call.incident.position),
    }
    return render(
        request, "departures/_phone.html" if is_from_script(request) else "departures/phone.html", context
    )


@visitors("POST")
def answer(request: HttpRequest, token: str) -> HttpResponse:
    actions.answer(_summons(token), request.POST.get("answer", ""))
    return _done(request, token)


@visitors("POST")
def status(request: HttpRequest, token: str) -> HttpResponse:
    summons, said = _summons(token), _read(_Status(request.POST))
    reports.take_from_phone(summons, said["vehicle"], said["status"], said["at"])
    return _done(request, token)


@visitors("POST")
def position(request: HttpRequest, token: str) -> HttpResponse:
    """Only a vehicle that has left counts, or the map would show a member's home."""
    summons, said = _summons(token), _read(_Position(request.POST))
    if any(one.pk == said["vehicle"] and one.is_out for one in summonses.vehicles_of(summons)):
        units.note_positions([units.Fix(said["vehicle"], said["latitude"], said["longitude"], said["at"])])
    return _done(request, token)


@visitors("POST")
def away(request: HttpRequest, token: str) -> HttpResponse:
    own = _summons(token).member
    assert own
    _set_away(request, own)
    return _done(request, token)


@visitors("GET", "POST")
def member(request: HttpRequest, token: str) -> HttpResponse:
    own = get_object_or_404(Member, token=token)
    if request.method != "POST":
        return render(request, "departures/member.html", {"member": own, "absences": _ABSENCES})
    if "hours" in request.POST:
        _set_away(request, own)
    else:
        actions.note_test_answered(own)
    return redirect("member-link", token)


@visitors("GET")
def base_map(request: HttpRequest, token: str) -> HttpResponse:
    """Only the places around, since it may come over a slow connection."""
    unit = _summons(token).call_out.unit
    whole = base.base_for([unit.region], f"/a/{token}/map/")
    near = [one for one in whole["places"] if abs(one[1] - unit.latitude) + abs(one[2] - unit.longitude) < 1]
    areas = [one for one in whole["areas"] if one["properties"]["region"] == unit.region]
    return JsonResponse(whole | {"places": near, "areas": areas, "has_municipalities": False})


@visitors("GET")
def tile(request: HttpRequest, token: str, name: str, level: int, x: int, y: int) -> HttpResponse:
    _summons(token)
    return base.tile_at(level, x, y)


def _summons(token: str) -> Summons:
    summons = get_object_or_404(summonses.valid().select_related("call_out__unit", "member"), token=token)
    if not summons.member or summons.member.phone != summons.phone:
        raise Http404
    return summons


def _read(form: _Report) -> dict[str, Any]:
    if not form.is_valid():
        raise Refused(_("This report can't be read."))
    return form.cleaned_data | {"at": timezone.now() - timedelta(seconds=form.cleaned_data["age"] or 0)}


def _set_away(request: HttpRequest, own: Member) -> None:
    hours = next((hours for hours in _ABSENCES if str(hours) == request.POST.get("hours")), 0)
    units.set_away(own, timezone.now() + timedelta(hours=hours) if hours else None, CENTRE)


def _done(request: HttpRequest, token: str) -> HttpResponse:
    return HttpResponse(status=204) if is_from_script(request) else redirect("alarm-link", token)


def _navigation(request: HttpRequest, position: tuple[float, float] | None) -> str:
    """An iPhone does not know `geo:` (RFC 5870)."""
    if not position:
        return ""
    point, is_apple = "{:.5f},{:.5f}".format(*position), "iPhone" in request.headers.get("User-Agent", "")
    return f"https://maps.apple.com/?daddr={point}" if is_apple else f"geo:{point}?q={point}"
