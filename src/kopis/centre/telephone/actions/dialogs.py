"""What the far ends do: ring, answer, change their offer, hang up or fall silent."""

import hashlib
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from django.conf import settings
from django.db import transaction
from django.utils import timezone, translation

from kopis.centre.callers import actions as callers
from kopis.centre.calls import actions as calls
from kopis.centre.calls.models import Call
from kopis.centre.core import alarms, journal
from kopis.centre.core.actors import CENTRE
from kopis.centre.core.phrases import said
from kopis.centre.db.locks import Lock, lock, lock_row
from kopis.centre.desks import actions as desks
from kopis.centre.telephone import queries
from kopis.centre.telephone.actions import conferences, handling, rooms
from kopis.centre.telephone.models import Leg, Purpose, Room, Seat
from kopis.protocols import sip, sms
from kopis.protocols.markup import printable
from kopis.protocols.sip.emergency import Caller
from kopis.protocols.sip.pidf import Location

State, Role = Leg.State, Leg.Role


def mark_of(call_id: str) -> str:
    """A Call-ID may be long, and may hold the caller's number."""
    return hashlib.sha256(call_id.encode(errors="replace")).hexdigest()


def legs_with(call_id: str) -> list[Leg]:
    return list(Leg.objects.filter(call_id=mark_of(call_id)).select_related("room__contact"))


def look_before_taking(invite: sip.Request) -> tuple[Leg | None, int]:
    """The leg that this INVITE has made already, and how many calls there are."""
    callers_legs = queries.live_legs().filter(role=Role.CALLER)
    alike = callers_legs.filter(call_id=mark_of(invite.call_id)).select_related("room__contact")
    known = (leg for leg in alike if leg.dialog and leg.dialog["remote_tag"] == invite.from_tag)
    return next(known, None), callers_legs.count()


@transaction.atomic
def take_call(room: Room, leg: Leg, caller: Caller) -> None:
    """Both are new, and in the engine already. Only now may the caller be answered."""
    leg.number = sms.normal_number(printable(caller.number))
    room.region = queries.own_region()
    if caller.is_test:
        room.announcement = Room.Announcement.TEST
        room.save()
        journal.record("telephone.tested", CENTRE, room, personal={"number": leg.number or "?"})
    else:
        call = calls.ring(_line_of(leg.name, caller), CENTRE)
        room.contact, room.region = call.contact, call.contact.region
        room.announcement = Room.Announcement.REFUSED if call.state == Call.State.REFUSED else ""
        room.save()
    leg.room, leg.answered_at = room, timezone.now()
    leg.save()
    note_faults(room, caller.faults)
    if leg.text:
        rooms.record("telephone.text_began", CENTRE, room)
    rooms.announce(room)


@transaction.atomic
def turn_away(invite: sip.Request, caller: Caller) -> None:
    """A call that can't be given sound is still an emergency, and becomes work to call back."""
    if caller.is_test:
        return
    calls.hang_up(_line_of(mark_of(invite.call_id), caller), CENTRE)
    alarms.notify("telephone.turned_away", region=queries.own_region())


@transaction.atomic
def note_attachments(leg: Leg, caller: Caller) -> None:
    """What comes later in the call: a vehicle's fresh data, or a new position."""
    if leg.room and leg.room.contact:
        calls.note_vehicle_data(replace(_line_of(leg.name, caller), number=""), CENTRE)
        note_faults(leg.room, caller.faults)


@transaction.atomic
def note_locations(room: Room, locations: Sequence[Location], faults: Sequence[str]) -> None:
    """Those that had to be fetched, or looked up."""
    if room.contact:
        rooms.lock_room(room)
        if region := callers.take_locations(room.contact, locations):
            desks.note_located({room.contact.pk: region}, room.contact.Source.SIP)
        note_faults(room, faults)


def note_faults(room: Room, faults: Sequence[object]) -> None:
    for fault in faults[:5]:
        with translation.override(settings.LANGUAGE_CODE):
            rooms.record("telephone.bad_attachment", CENTRE, room, cause=printable(said(fault))[:200])


@transaction.atomic
def note_request(leg: Leg, request: sip.Request, **changes: Any) -> None:
    """One that has come within the dialog, with what it has changed."""
    had_text = Leg.objects.filter(pk=leg.pk, text__isnull=False).exists()
    if not (stored := _locked_dialog(leg)):
        return
    dialog = stored if request.method == "ACK" else stored.after(request)
    Leg.objects.filter(pk=leg.pk).update(dialog=dialog.to_json(), **changes)
    if leg.room and changes.get("text") and not had_text:
        rooms.record("telephone.text_began", CENTRE, leg.room)
    if leg.room and changes:
        rooms.announce(leg.room)


@transaction.atomic
def next_request(leg: Leg, method: str, content: sip.Content) -> tuple[sip.Request, list[Any]] | None:
    """With its hop. Its sequence number is stored before it leaves, and one to spare for a challenge."""
    if not (stored := _locked_dialog(leg)):
        return None
    dialog, request = stored.request(method, content)
    Leg.objects.filter(pk=leg.pk).update(dialog=dialog.request(method)[0].to_json())
    return request, Leg.objects.get(pk=leg.pk).hop


def move(leg: Leg, old: Leg.State, new: Leg.State, **changes: Any) -> bool:
    """False if somebody else has moved it first."""
    with transaction.atomic():
        if is_moved := bool(Leg.objects.filter(pk=leg.pk, state=old).update(state=new, **changes)):
            rooms.announce_leg(leg)
    return is_moved


@transaction.atomic
def note_answered(leg: Leg, **dialog: Any) -> None:
    """If it was given up on meanwhile, it is left to be hung up."""
    _lock(leg)
    is_wanted = leg.state == State.RINGING
    state = State.UP if is_wanted else State.LEAVING
    Leg.objects.filter(pk=leg.pk).update(state=state, answered_at=timezone.now(), **dialog)
    rooms.announce_leg(leg)
    if is_wanted and leg.room and leg.user:
        rooms.record("telephone.joined", CENTRE, leg.room, str(leg))
        conferences.note_answered(leg.room, Purpose(leg.purpose), leg.user)


@transaction.atomic
def note_unreached(leg: Leg, status: int) -> None:
    _lock(leg)
    if leg.state not in Leg.UNANSWERED:
        return
    Leg.objects.filter(pk=leg.pk).update(state=State.LEAVING)
    rooms.announce_leg(leg)
    if leg.room:
        if leg.role != Role.MEMBER:
            rooms.record("telephone.unreached", CENTRE, leg.room, str(leg), status=status)
        rooms.settle_unreached(leg.room, str(leg), status)


@transaction.atomic
def note_gone(leg: Leg, *, is_broken: bool = False, needs_bye: bool = False) -> None:
    """A caller who goes while on hold, or whose call breaks, is to be called back."""
    room = _lock(leg)
    if leg.state in Leg.LIVE and room and leg.role != Role.DESK_PHONE:
        if is_broken:
            rooms.record("telephone.broken", CENTRE, room, str(leg))
            rooms.tell(room, "telephone.broken", {"name": str(leg)})
        elif leg.role in (Role.OUTSIDE, Role.CALLED_BACK):
            rooms.record("telephone.left", CENTRE, room, str(leg))
        is_on_hold = not room.seats.filter(is_listening=True).exists()
        if leg.role == Role.CALLER:
            rooms.end_call(room, CENTRE, is_dropped=is_broken or is_on_hold)
        if leg.role in Leg.PUBLIC and (_end_transfers(room) or is_on_hold) and not is_broken:
            rooms.tell(room, "telephone.hung_up", {"name": str(leg)})
    changes = {} if needs_bye else {"dialog": None}
    Leg.objects.filter(pk=leg.pk).exclude(state=State.GONE).update(state=State.LEAVING, **changes)
    rooms.announce_leg(leg)
    if leg.state not in Leg.LIVE or not room:
        return
    if leg.role != Role.DESK_PHONE:
        rooms.settle(room)
    elif not is_broken and (seat := room.seats.filter(user=leg.user, is_listening=True).first()):
        put_down = handling.leave if handling.can_leave(seat) else handling.hang_up
        put_down(room, seat.user)


def _end_transfers(room: Room) -> bool:
    """Nobody is left to pass on. An outside number rings on, as the ambulance may still need to be told."""
    invited = list(room.seats.exclude(inviter=None))
    for seat in invited:
        rooms.unseat(seat)
    ringing = rooms.legs_of(room).filter(role=Role.OUTSIDE, state__in=Leg.UNANSWERED)
    return bool(ringing.update(purpose=Purpose.TALK) or invited)


def note_engine_lost(legs: Sequence[Leg]) -> None:
    """One transaction for each, since each locks its own number."""
    for leg in sorted(legs, key=lambda leg: leg.role != Role.CALLER):
        note_gone(leg, is_broken=True, needs_bye=True)
    if count := len({leg.room_id for leg in legs} - {None}):
        alarms.notify("telephone.engine_lost", legs[0].pk, region=queries.own_region(), count=count)


@transaction.atomic
def note_announced(room: Room, announcement: str) -> None:
    rooms.lock_room(room)
    if room.announcement == announcement:
        rooms.close(room, CENTRE)


@transaction.atomic
def note_data_asked(leg: Leg, status: int) -> None:
    Leg.objects.filter(pk=leg.pk).update(owes_data=False)
    if leg.room and status >= 300:
        rooms.record("telephone.vehicle_refused", CENTRE, leg.room, status=status)
    rooms.announce_leg(leg)


def _locked_dialog(leg: Leg) -> sip.Dialog | None:
    lock_row(Lock.LEG, fresh := Leg(pk=leg.pk))
    return sip.Dialog.from_json(fresh.dialog) if fresh.dialog else None


def _lock(leg: Leg) -> Room | None:
    """Gives its room. A desk phone's is the one in which its user listens."""
    seats = Seat.objects.filter(user=leg.user_id, is_listening=True)
    room = Room.objects.filter(legs=leg).first() or next((seat.room for seat in seats), None)
    if room:
        rooms.lock_room(room)
    lock(Lock.DESKS)
    leg.refresh_from_db()
    return leg.room or room


def _line_of(name: str, caller: Caller) -> calls.Line:
    return calls.Line(
        name,
        printable(caller.number),
        printable(caller.service)[:64] or "112",
        region=queries.own_region(),
        cell=caller.cell,
        subscriber=printable(caller.name)[:200],
        is_ecall=caller.is_ecall,
        msd=caller.msd.hex(),
        locations=tuple(location for location in caller.locations if location.area),
    )
