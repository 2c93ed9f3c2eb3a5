"""The telephone's strip on every page, its buttons, and the recordings."""

import re
from collections.abc import Callable
from typing import Any
from urllib.parse import urlsplit

from django.conf import settings
from django.http import Http404, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from kopis.centre.callers.queries import incident_of, phone_list
from kopis.centre.core.errors import Refused
from kopis.centre.core.models import User
from kopis.centre.desks.queries import colleagues_of
from kopis.centre.incidents.models import Incident
from kopis.centre.telephone import actions, engines, queries, strip
from kopis.centre.telephone.actions.recordings import as_flac
from kopis.centre.telephone.models import Leg, Purpose, Room, Seat
from kopis.centre.web import frame
from kopis.centre.web.pages import Request, action, done, go_to, key_in, page
from kopis.centre.web.paging import sheet_of

_LONGEST_OFFER = 20_000
_MOST_CHOICES = 50
_INCIDENT_PAGE = re.compile(r"/incidents/\d+/")
_STEPS: dict[str, Callable[[Room, User], None]] = {
    "hold": actions.hold,
    "resume": actions.resume,
    "hang-up": actions.hang_up,
    "leave": actions.leave,
    "accept": actions.accept,
    "uninvite": actions.uninvite,
    "merge": actions.merge,
    "merge-and-leave": lambda room, by: actions.merge(room, by, and_leave=True),
    "abuse": actions.announce_abuse,
    "ask-vehicle": actions.ask_vehicle,
}

if settings.KOPIS.sip:
    frame.menu(frame.Section.DISPATCH, "call-recordings", gettext_lazy("Recorded calls"), "call.listen", 35)


@frame.panel("telephone-strip", "telephone/_strip.html", "desk.work", slot="strip")
def _strip(request: Request) -> dict[str, Any] | None:
    return {"strip": strip.Strip(request.user)} if settings.KOPIS.sip else None


@frame.panel("telephone-calls", "telephone/_calls.html", "call.replay")
def _calls(request: Request, incident: Incident) -> dict[str, Any] | None:
    """An incident's recordings, and calling back."""
    if not settings.KOPIS.sip:
        return None
    ties = list(incident.ties.select_related("contact").order_by("id"))
    rooms = queries.recordings().filter(contact__in=[tie.contact_id for tie in ties])
    reachable = {tie.contact.number: tie.contact for tie in ties if tie.is_writable}.values()
    on_line = set(queries.live_legs().filter(role__in=Leg.PUBLIC).values_list("number", flat=True))
    return {
        "incident": incident,
        "contacts": " ".join(tie.contact.topic for tie in ties),
        "rooms": [room for room in rooms.prefetch_related("legs") if queries.may_listen(request.user, room)],
        "to_call": [
            contact
            for contact in reachable
            if not incident.closed_at and contact.number not in on_line and queries.can_call_back(contact)
        ],
    }


@action("desk.work")
def connect(request: Request) -> HttpResponse:
    """The switchboard then moves the new leg to wherever its user listens."""
    if len(offer := request.POST.get("offer", "")) > _LONGEST_OFFER:
        raise Refused(_("The browser's offer of sound is too long."))
    name = queries.headset_of(request.user).name
    answer = engines.ask(lambda own: own.main.add_browser(name, "", offer))
    actions.note_window(request.POST.get("window", ""), request.user)
    return JsonResponse({"answer": answer})


@action("desk.work")
def headset(request: Request) -> HttpResponse:
    match request.POST.get("step"):
        case "mute" | "unmute" as step:
            actions.set_muted(step == "mute", request.user)
        case "browser" | "desk-phone" as step:
            actions.use_browser(step == "browser", request.user)
        case "test":
            actions.begin_test(request.user)
        case "dismiss":
            actions.dismiss_notice(request.user)
        case _:
            raise Http404
    return done()


@action("desk.work")
def step(request: Request, room_id: int) -> HttpResponse:
    room = _own_room(request, room_id)
    if not (take := _STEPS.get(name := request.POST.get("step", ""))):
        raise Http404
    take(room, request.user)
    if name in ("accept", "resume") and room.contact and (incident := incident_of(room.contact)):
        own = reverse("incident", args=[incident.pk])
        shown = urlsplit(request.headers.get("HX-Current-URL", "")).path
        # What this caller says must not be typed into another's form.
        if name == "accept" or (shown != own and _INCIDENT_PAGE.fullmatch(shown)):
            return go_to(request, own)
    return done()


@action("desk.work")
def digits(request: Request, room_id: int) -> HttpResponse:
    """To the outside number that joined last, since only a machine there would want them."""
    room, keys = _own_room(request, room_id), request.POST.get("digits", "")
    legs = queries.live_legs().filter(room=room, state=Leg.State.UP, audio__isnull=False)
    leg = legs.filter(role=Leg.Role.OUTSIDE).last() or legs.last()
    if not (leg and room.seats.filter(user=request.user, is_listening=True).exists()):
        raise Refused(_("No telephone is on the line."))
    if not 0 < len(keys) <= 32 or keys.strip("0123456789*#"):
        raise Refused(_("Only 0 to 9, * and # can be keyed."))
    engines.ask(lambda own: own.main.send_digits(leg.name, keys))
    return done()


@page("desk.work")
def choices(request: Request) -> HttpResponse:
    """Whom the user can call, or bring to the call that they are in."""
    words = request.GET.get("words", "").strip()[:100]
    seat = Seat.objects.filter(user=request.user, is_listening=True).select_related("room").first()
    context = {
        "room": seat.room if seat else None,
        "purposes": Purpose.choices[1:] if seat else Purpose.choices[:1],
        "colleagues": [desk for desk in colleagues_of(request.user) if strip.fits(words, desk.user.username)],
        "entries": [
            entry
            for entry in (phone_list(request.user) if queries.can_dial() else ())
            if strip.fits(words, f"{entry.name} {entry.position} {entry.number}")
        ][:_MOST_CHOICES],
        "can_dial": queries.can_dial(),
    }
    return render(request, "telephone/_choices.html", context)


@action("desk.work")
def call(request: Request) -> HttpResponse:
    if (purpose := request.POST.get("purpose")) not in Purpose.values:
        raise Http404
    room = _own_room(request, key) if (key := key_in(request, "room")) else None
    if key := key_in(request, "colleague"):
        actions.invite(get_object_or_404(User, pk=key), request.user, room, Purpose(purpose))
    else:
        entry = get_object_or_404(phone_list(request.user), pk=key_in(request, "entry"))
        actions.dial(entry, request.user, room, Purpose(purpose))
    return done()


@action("desk.work")
def call_back(request: Request, contact_id: int) -> HttpResponse:
    actions.call_back(get_object_or_404(queries.contacts_in_sight(request.user), pk=contact_id), request.user)
    return done()


@action("sms.chat")
def typing(request: Request, contact_id: int) -> HttpResponse:
    contact = get_object_or_404(queries.contacts_in_sight(request.user), pk=contact_id)
    actions.type_text(contact, request.POST.get("text", ""), key_in(request, "at"), request.user)
    return done()


@action("call.replay")
def listen(request: Request, room_id: int) -> HttpResponse:
    room = get_object_or_404(queries.rooms_in_sight(request.user), pk=room_id)
    content = actions.listen(room, request.user)
    if content is None and (sound := engines.ask(lambda own: engines.recording_of(own, room))):
        content = as_flac(sound)
    if not content:
        raise Refused(_("The recording is not ready. Try again in a moment."))
    return HttpResponse(content, "audio/flac")


@page("call.listen")
def recordings(request: Request) -> HttpResponse:
    rooms = queries.recordings() & queries.rooms_in_sight(request.user)
    sheet = sheet_of(request, rooms.select_related("contact").prefetch_related("legs"), 30)
    return render(request, "telephone/recordings.html", {"sheet": sheet})


def _own_room(request: Request, room_id: int) -> Room:
    """Whether they are still in it is for the action to say."""
    return get_object_or_404(queries.rooms_in_sight(request.user).select_related("contact"), pk=room_id)
