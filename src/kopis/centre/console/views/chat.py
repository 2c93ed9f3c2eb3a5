"""The chat in an incident (SMS-T_05, SMS-T_10)."""

from functools import partial
from typing import Any

from django.db import transaction
from django.http import HttpResponse, JsonResponse
from django.shortcuts import render
from django.utils import translation
from django.utils.translation import gettext as _

from kopis.centre.callers import queries as callers
from kopis.centre.callers.models import Channel, Contact
from kopis.centre.console import unsent
from kopis.centre.console.scene import scene_of
from kopis.centre.console.views.caller import contact_for
from kopis.centre.console.views.incident import incident_for
from kopis.centre.core.errors import Refused
from kopis.centre.core.models import User
from kopis.centre.incidents.models import Draft, Incident, IncidentType
from kopis.centre.incidents.queries import visible_to
from kopis.centre.sms import actions, languages, parameters, queries
from kopis.centre.sms.actions import sending
from kopis.centre.sms.models import Language
from kopis.centre.telephone import actions as telephone
from kopis.centre.telephone import queries as telephone_queries
from kopis.centre.web import frame
from kopis.centre.web.pages import Request, action, done, key_in, page
from kopis.centre.web.paging import sheet_of
from kopis.protocols import sms


@frame.panel("console-chat", "console/_chat.html", "incident.view")
def _chat(request: Request, incident: Incident) -> dict[str, Any] | None:
    scene = scene_of(request, incident)
    if not scene.tie:
        return None
    contact = scene.tie.contact
    chats = [tie for tie in scene.ties if tie.contact.channel == Channel.SMS]
    is_typed = telephone_queries.text_leg(contact) is not None
    is_live = scene.tie.is_writable and (is_typed or contact.channel == Channel.SMS) and not contact.ended_at
    has_open_chat = any(not tie.contact.ended_at and tie.contact.number == contact.number for tie in chats)
    moved = [tie.contact for tie in chats if not tie.is_writable]
    # Read before the messages: a text that comes between the two then counts as unseen.
    revision = queries.revision_of(contact) if is_live and scene.is_held else 0
    return {
        "scene": scene,
        "contact": contact,
        "revision": revision,
        "sheet": sheet_of(request, queries.chat_of(incident), parameters.PAGE_SIZE.get()),
        "has_many_numbers": len({tie.contact.number for tie in chats}) > 1,
        "is_live": is_live,
        "is_typed": is_typed,
        "silence": queries.silence_of(contact) if is_live and not is_typed else None,
        "has_composer": scene.tie.is_writable and (scene.is_held if is_live else not has_open_chat),
        "can_be_texted": is_typed or queries.can_be_texted(contact),
        "languages": (known := list(Language.objects.all())),
        "callers_language": languages.for_templates(scene.language, known),
        "kept": partial(unsent.kept, incident, request.user, Draft.TEXT, contact.pk),
        "kinds": [choice for choice in Incident.Outcome.choices if choice[0] in Incident.TEXTED],
        "is_read_only": bool(moved),
        "writable_in": _writable_in(moved, request.user) if moved else [],
    }


def _writable_in(chats: list[Contact], user: User) -> list[Incident]:
    return list(visible_to(user).filter(ties__contact__in=chats, ties__frozen_at=None).distinct())


@action("sms.chat")
def send(request: Request, contact_id: int) -> HttpResponse:
    contact, text = contact_for(request, contact_id), _text_in(request)
    sending.parts_of(text)  # refuses an overlong one before any lock is taken
    with transaction.atomic():
        if contact.channel == Channel.SMS and not contact.ended_at:
            keys = request.POST.get("templates", "").split()
            actions.reply(
                contact, text, request.user, [int(key) for key in keys if key.isdecimal() and len(key) < 16]
            )
        elif telephone_queries.text_leg(contact):
            telephone.type_text(contact, text, key_in(request, "at"), request.user, is_whole=True)
        elif "at" in request.POST:
            raise Refused(
                _("The call has ended, so the caller has not read this. You can send it as a text.")
            )
        else:
            actions.send_one_off(contact, text, request.user)
        if incident := callers.incident_of(contact):
            unsent.note_taken(request, incident, Draft.TEXT, contact.pk, key_in(request, "revision"))
    return done()


@action("sms.chat")
def end(request: Request, contact_id: int) -> HttpResponse:
    actions.end(contact_for(request, contact_id), request.user, key_in(request, "seen"))
    return done()


@action("sms.chat")
def warn(request: Request, contact_id: int) -> HttpResponse:
    actions.send_warning(contact_for(request, contact_id), request.user)
    return done(_("The warning is on its way."))


@action("sms.chat")
def count(request: Request) -> HttpResponse:
    """By the code that will send the text, so the two can't differ."""
    text = _text_in(request)
    return JsonResponse({"parts": len(sms.split(sms.without_accents(text))) if text else 0})


@action("sms.chat")
def templates(request: Request, incident_id: int) -> HttpResponse:
    """For what the form holds now, saved or not."""
    incident, typed = incident_for(request, incident_id), request.POST
    language = typed.get("language", "cs")
    incident.outcome = typed.get("kind", incident.outcome)
    kinds = {
        name: IncidentType.objects.filter(pk=key_in(request, name)).first() for name in ("type", "subtype")
    }
    values = {
        "incident": incident.pk,
        "name": typed.get("caller_name"),
        "number": incident.number,
        **{name: typed.get(name) for name in ("place", "address", "description")},
        **{name: kind.name_cs if language == "cs" else kind.name_en for name, kind in kinds.items() if kind},
    }
    types, region = tuple(kind.pk for kind in kinds.values() if kind), request.user.home_region
    own = translation.get_language() or "cs"
    meanings = queries.templates_for(incident, own, types, region) if own != language else []
    meaning_of = {one.template: queries.fill(one.text, values) for one in meanings}
    rows = []
    for one in queries.templates_for(incident, language, types, region):
        text = queries.fill(one.text, values)
        meaning = meaning_of.get(one.template, "")
        rows.append((one, text, meaning if meaning != text else "", queries.unfilled(text)))
    return render(request, "console/_templates.html", {"templates": rows, "language": language})


@page("sms.chat")
def phone_list(request: Request) -> HttpResponse:
    return render(request, "console/_phone_list.html", {"entries": callers.phone_list(request.user)})


def _text_in(request: Request) -> str:
    return request.POST.get("text", "").replace("\r\n", "\n").strip()
