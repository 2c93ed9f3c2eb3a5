"""The checklist on a small centre's first page."""

from typing import Any
from urllib.parse import urlsplit

from django.conf import settings
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _

from kopis.centre.config import is_loopback
from kopis.centre.core import parameters
from kopis.centre.core.rights import may
from kopis.centre.messaging import queries as messaging
from kopis.centre.messaging.models import Medium, OutgoingMessage
from kopis.centre.officials.models import Rule
from kopis.centre.places import maps
from kopis.centre.residents.models import Resident
from kopis.centre.residents.parameters import IS_PUBLIC, MAY_SUBSCRIBE
from kopis.centre.runtime.models import Link
from kopis.centre.setup import actions
from kopis.centre.setup.parameters import HAS_CHECKLIST
from kopis.centre.triggers.models import Trigger
from kopis.centre.units import crews
from kopis.centre.units.models import Unit
from kopis.centre.web import frame
from kopis.centre.web.kinds import KIND, Kind
from kopis.centre.web.pages import Request, action, done, go_to
from kopis.protocols.markup import printable


@frame.panel("setup-checklist", "setup/_checklist.html", "link.manage", slot="overview", order=0)
def _checklist(request: Request) -> dict[str, Any] | None:
    if KIND.get() == Kind.REGION or not HAS_CHECKLIST.get() or request.user.territory:
        return None
    texts, mails = messaging.ways(Medium.TEXT), messaging.ways(Medium.MAIL)
    unit = Unit.objects.order_by("id").first() if KIND.get() != Kind.MUNICIPALITY else None
    members = list(unit.members.all()) if unit else []
    tests = messaging.about(*members) if unit else OutgoingMessage.objects.filter(about=actions.TEST)
    test = tests.order_by("id").last()
    return {
        "links": Link.objects.filter(name__in=[title for way in texts + mails for title in way.titles]),
        "has_link": any(not way.is_down for way in texts + mails),
        "has_only_mail": mails and not texts,
        "unit": unit,
        "test": test,
        "is_tested": any(one.test_answered_at for one in members)
        if unit
        else tests.filter(state__in=OutgoingMessage.HAS_LEFT).exists(),
        "has_crew": unit and crews.available(unit, members).is_whole,
        "has_trigger": Trigger.objects.exists(),
        "has_official": Rule.objects.exists(),
        "has_residents": Resident.objects.exists(),
        "is_public": IS_PUBLIC.get(),
        "has_map": maps.in_force() is not None,
        "is_reachable": not is_loopback(urlsplit(settings.KOPIS.url).hostname),
    }


@frame.panel("setup-unit", "setup/_unit.html", "radio.view", slot="overview", order=2)
def _own_unit(request: Request) -> dict[str, Any] | None:
    """A small centre's chief is at their unit's page in one tap."""
    if KIND.get() not in (Kind.UNIT, Kind.PLANT) or not may(request.user, "unit.call_out"):
        return None
    return {
        "crews": [
            (unit, crews.available(unit, list(unit.members.all())))
            for unit in Unit.objects.within(request.user)[:3]
        ]
    }


@action("link.manage")
def test(request: Request) -> HttpResponse:
    name, phone, email = (
        printable(request.POST.get(field, "")).strip() for field in ("name", "phone", "email")
    )
    if KIND.get() == Kind.MUNICIPALITY:
        actions.test_warning(email or phone, request.user)
    else:
        unit = get_object_or_404(Unit.objects.within(request.user).order_by("id")[:1])
        actions.test_own_phone(unit, name, phone, email, request.user)
    return done(_("The test is on its way."))


@action("link.manage")
def publish(request: Request) -> HttpResponse:
    parameters.change({IS_PUBLIC.name: True, MAY_SUBSCRIBE.name: True}, by=request.user)
    return go_to(request, "/")


@action("link.manage")
def hide(request: Request) -> HttpResponse:
    HAS_CHECKLIST.set(False, by=request.user)
    return go_to(request, "/")
