"""Who the caller is and where (SMS-T_05, 16, 17, 19), and the list of calls and texts (SMS-T_18)."""

from typing import Any

from django.db.models import Prefetch
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext_lazy as _

from kopis.centre.callers import actions, queries
from kopis.centre.callers.models import Channel, Contact, Fix, Tie
from kopis.centre.calls import actions as calls
from kopis.centre.calls.vehicles import vehicle_of
from kopis.centre.console import marks
from kopis.centre.console.forms.filters import ContactFilter
from kopis.centre.console.forms.incident import spelt
from kopis.centre.console.scene import scene_of
from kopis.centre.desks.queries import visible_contacts
from kopis.centre.incidents.models import Incident
from kopis.centre.incidents.queries import visible_to
from kopis.centre.sms.models import Message
from kopis.centre.sms.queries import can_be_texted, revision_of
from kopis.centre.web import frame
from kopis.centre.web.pages import Request, action, done, page
from kopis.centre.web.paging import sheet_of

_EARLIER_CONTACTS = 5
_TEXTS_UNDER_A_CONTACT = 8
_WRITABLE_TIES = Prefetch("ties", Tie.objects.filter(frozen_at=None), to_attr="writable_ties")

frame.menu(frame.Section.DISPATCH, "contacts", _("Calls and texts"), "incident.view", 30)


def contact_for(request: Request, contact_id: int) -> Contact:
    """One of the user's territory, or of an incident that they see."""
    is_in_own_incident = visible_to(request.user).filter(ties__contact=contact_id).exists()
    return get_object_or_404(Contact if is_in_own_incident else visible_contacts(request.user), pk=contact_id)


@frame.panel("console-caller", "console/_caller.html", "incident.view")
def _caller(request: Request, incident: Incident) -> dict[str, Any] | None:
    scene = scene_of(request, incident)
    if not scene.tie:
        return None
    contact = scene.tie.contact
    here = [tie.contact_id for tie in scene.ties]
    earlier = queries.earlier_contacts(contact).exclude(pk__in=here).prefetch_related(_WRITABLE_TIES)
    return {
        "scene": scene,
        "contact": contact,
        "name": queries.name_of(contact),
        "vehicle": vehicle_of(contact),
        "standing": scene.standing,
        "persons": [(person, queries.disabilities_of(person)) for person in contact.persons],
        # That the number called another region is shown; what it said there is not.
        "earlier": [
            (one, all(map(request.user.reaches, one.territory))) for one in earlier[:_EARLIER_CONTACTS]
        ],
    }


@frame.panel("console-location", "console/_location.html", "incident.view")
def _location(request: Request, incident: Incident) -> dict[str, Any] | None:
    scene = scene_of(request, incident)
    if not scene.tie:
        return None
    best, finest = queries.best_fixes(scene.fixes), queries.finest_fix(scene.fixes)
    return {
        "scene": scene,
        "contact": scene.tie.contact,
        "fixes": [_offered(fix) for _source, fix in sorted(best.items())],
        "preferred": queries.fix_to_take_over(scene.fixes),
        "marks": marks.as_json(marks.of_fix(fix, is_finest=fix == finest) for fix in scene.fixes),
    }


def _offered(fix: Fix) -> tuple[Fix, str, str]:
    """With the position and the address that its button fills in."""
    vehicle = vehicle_of(fix.contact) if fix.source == Contact.Source.ECALL else None
    if vehicle and vehicle.msd.position == (fix.latitude, fix.longitude) and (road := vehicle.carriageway):
        return fix, spelt(*road.position), road.address
    return fix, spelt(fix.latitude, fix.longitude), ""


@frame.panel("console-ending", "console/_ending.html", "incident.edit")
def _ending(request: Request, incident: Incident) -> dict[str, Any] | None:
    scene = scene_of(request, incident)
    if not scene.tie:
        return None
    contact = scene.tie.contact
    chats = [work.contact for work in scene.held if work.is_text and work.contact]
    return {
        "scene": scene,
        "contact": contact,
        "standing": scene.standing,
        "may_warn": contact.channel == Channel.SMS and scene.tie.is_writable and can_be_texted(contact),
        "seen": " ".join(f"{chat.pk}:{revision_of(chat)}" for chat in chats),
    }


@action("incident.edit")
def locate(request: Request, contact_id: int) -> HttpResponse:
    actions.locate_again(contact_for(request, contact_id), request.user)
    return done()


@action("desk.work")
def end_call(request: Request, contact_id: int) -> HttpResponse:
    calls.end(contact_for(request, contact_id), request.user)
    return done()


@page("incident.view")
def contacts(request: Request) -> HttpResponse:
    form = ContactFilter(request.GET)
    found = visible_contacts(request.user).filter(
        form.period("began_at"), form.equal("number", "channel", "is_malicious", "is_ecall")
    )
    # One more than is shown tells that there are more. Their text is never read here.
    texts = Message.objects.defer("text").order_by("-id")[: _TEXTS_UNDER_A_CONTACT + 1]
    found = found.select_related("work__desk__user", "call").order_by("-id")
    found = found.prefetch_related(_WRITABLE_TIES, Prefetch("messages", texts, to_attr="texts"))
    context = {"form": form, "sheet": sheet_of(request, found, 20), "most_texts": _TEXTS_UNDER_A_CONTACT}
    return render(request, "console/contacts.html", context)
