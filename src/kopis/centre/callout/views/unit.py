"""A unit's own page."""

from django.db.models import Prefetch
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext as _

from kopis.centre.callout import actions, means
from kopis.centre.incidents.models import Assignment
from kopis.centre.radio import queries as radio
from kopis.centre.radio.forms import statuses_of
from kopis.centre.units import crews
from kopis.centre.units.actions import set_away
from kopis.centre.units.models import Member, Status, Unit
from kopis.centre.units.queries import base_of, turnout_minutes
from kopis.centre.web.pages import Request, action, done, page


@page("radio.view")
def show(request: Request, unit_id: int) -> HttpResponse:
    unit, down = get_object_or_404(Unit.objects.within(request.user), pk=unit_id), means.links_down()
    current = Prefetch("assignments", Assignment.objects.filter(released_at=None), "current")
    context = {
        "unit": unit,
        "vehicles": unit.vehicles.select_related("radio").prefetch_related(current, "bookings__incident"),
        "statuses": [status for status in Status if status not in (Status.CALLED, Status.UNAVAILABLE)],
        "radios": [(each, statuses_of(each)) for each in unit.radios.select_related("vehicle")],
        "means": [(way, means.obstacle(way, unit, down)) for way in means.means_of(unit)],
        "turnout_minutes": turnout_minutes(unit),
        "members": (members := means.members_of(unit)),
        "crew": crews.available(unit, members),
        "base": base_of(unit),
        "heard": radio.heard_by(request.user).filter(unit=unit)[:10],
        "calls": radio.calls_by(request.user).filter(unit=unit)[:5],
    }
    return render(request, "callout/unit.html", context)


@action("unit.manage")
def test_member(request: Request, member_id: int) -> HttpResponse:
    actions.send_test_alarm(_member(request, member_id), request.user)
    return done(_("The test is on its way."))


@action("unit.report")
def note_back(request: Request, member_id: int) -> HttpResponse:
    set_away(_member(request, member_id), None, request.user)
    return done()


def _member(request: Request, key: int) -> Member:
    return get_object_or_404(Member, pk=key, unit__in=Unit.objects.within(request.user))
