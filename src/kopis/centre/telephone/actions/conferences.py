"""Calling out, and bringing others to a call: a consultation, a conference or a transfer (4.3.5.3)."""

from django.db import transaction
from django.utils.translation import gettext as _

from kopis.centre.callers.models import Channel, Contact, PhoneEntry
from kopis.centre.callers.queries import incident_of, phone_list
from kopis.centre.core.actors import CENTRE
from kopis.centre.core.errors import Refused
from kopis.centre.core.models import User
from kopis.centre.core.rights import require
from kopis.centre.db.locks import Lock, lock, lock_numbers
from kopis.centre.desks import actions as desks
from kopis.centre.desks.models import Work
from kopis.centre.desks.queries import call_backs, colleagues_of, open_work_from
from kopis.centre.incidents.actions import let_in, require_part_in
from kopis.centre.runtime import deadlines
from kopis.centre.telephone import queries
from kopis.centre.telephone.actions import handling, rooms
from kopis.centre.telephone.models import Leg, Purpose, Room, Seat

State, Role = Leg.State, Leg.Role
_INVITATION_SECONDS = 30
_MOST_PARTIES = 6
_NO_ANSWER, _DECLINED = 408, 603


@transaction.atomic
def call_back(contact: Contact, by: User) -> Room:
    """A second press does not ring twice."""
    lock_numbers(contact.number)
    lock(Lock.DESKS)
    contact.refresh_from_db()
    if not (incident := incident_of(contact)) or incident.closed_at:
        raise Refused(_("A caller is called back only while their incident is open."))
    require_part_in(incident, "desk.work", by)
    if not queries.can_call_back(contact):
        raise Refused(_("This number can't be called."))
    if leg := queries.live_legs().filter(role__in=Leg.PUBLIC, number=contact.number).first():
        if leg.room and leg.room.seats.filter(user=by).exists():
            return leg.room
        raise Refused(_("This number is on the line with the centre already."))
    room = Room.objects.create(contact=contact, region=contact.region or by.home_region)
    way = None if queries.can_dial() else queries.way_back_to(contact)
    Leg.objects.create(
        role=Role.CALLED_BACK, room=room, user=by, number=contact.number, hop=way.hop if way else []
    )
    rooms.record("telephone.dialled", by, room, contact.number, purpose=Purpose.TALK)
    for work in call_backs([contact.number]).exclude(state=Work.State.TAKEN):
        desks.give(work, by, incident)
    rooms.listen_in(room, by)
    return room


@transaction.atomic
def dial(entry: PhoneEntry, by: User, beside: Room | None = None, purpose: Purpose = Purpose.TALK) -> Room:
    """Only what is in the phone list can be dialled."""
    require(by, "desk.work")
    if not (queries.can_dial() and phone_list(by).filter(pk=entry.pk).exists()):
        raise Refused(_("This number can't be called."))
    room = _room_for(purpose, beside, by)
    if beside and purpose != Purpose.CONSULTATION:
        _require_voice(beside)
    if queries.live_legs().filter(role=Role.OUTSIDE, user=by, number=entry.number, state__in=Leg.UNANSWERED):
        raise Refused(_("{name} is being called already.").format(name=entry.name))
    Leg.objects.create(
        role=Role.OUTSIDE, room=room, user=by, number=entry.number, label=entry.name, purpose=purpose
    )
    rooms.record("telephone.dialled", by, room, entry.name, purpose=purpose)
    rooms.announce(room)
    return room


@transaction.atomic
def invite(colleague: User, by: User, beside: Room | None = None, purpose: Purpose = Purpose.TALK) -> Room:
    require(by, "desk.work")
    room = _room_for(purpose, beside, by)
    if not any(desk.user == colleague for desk in colleagues_of(by)):
        raise Refused(_("{name} is not free to take this over.").format(name=colleague))
    seat = Seat.objects.create(room=room, user=colleague, inviter=by, purpose=purpose)
    rooms.record("telephone.invited", by, room, colleague.username, purpose=purpose)
    _invitation_lapses.start(seat.pk, _INVITATION_SECONDS)
    rooms.note_busy(colleague)
    rooms.announce(room)
    return room


@transaction.atomic
def accept(room: Room, by: User) -> None:
    seat = rooms.require_seat(room, by, even_invited=True)
    if not (inviter := seat.inviter):
        return
    _invitation_lapses.cancel(seat.pk)
    rooms.listen_in(room, by)
    rooms.record("telephone.joined", by, room, by.username)
    if room.contact and (incident := incident_of(room.contact)):
        let_in(incident, by)
    note_answered(room, Purpose(seat.purpose), inviter, by)


def note_answered(room: Room, purpose: Purpose, inviter: User, colleague: User | None = None) -> None:
    """In a conference about a chat, the colleague who joins is the one who goes on with it (4.3.5.3)."""
    if colleague and purpose in (Purpose.CONFERENCE, Purpose.TRANSFER):
        work = rooms.work_in(room)
        if work and work.is_held_by(inviter) and (purpose == Purpose.TRANSFER or _has_chat(room)):
            rooms.entrust(room, colleague)
    if purpose == Purpose.TRANSFER and (seat := room.seats.filter(user=inviter).first()):
        handling.step_out(seat)


@transaction.atomic
def uninvite(room: Room, by: User) -> None:
    """Declines the user's own invitation, or else gives up on all who have not answered."""
    if (seat := rooms.require_seat(room, by, even_invited=True)).is_invited:
        _note_unreached(seat, _DECLINED)
        return
    rooms.end_legs(rooms.legs_of(room).filter(state__in=Leg.UNANSWERED))
    for invited in room.seats.exclude(inviter=None):
        rooms.unseat(invited)
    rooms.settle(room)


@transaction.atomic
def merge(consultation: Room, by: User, *, and_leave: bool = False) -> None:
    """Those who were consulted join the caller."""
    rooms.require_seat(consultation, by)
    if not (room := consultation.parent):
        raise Refused(_("The call that this was about has ended."))
    rooms.require_seat(room, by)
    if not handling.can_leave(consultation.seats.get(user=by)):
        raise Refused(_("Nobody else has answered yet, so the caller would be left alone."))
    if rooms.legs_of(consultation).exists():
        _require_voice(room)
    rooms.legs_of(consultation).update(room=room)
    colleagues = [seat.user for seat in consultation.seats.filter(inviter=None).exclude(user=by)]
    consultation.seats.filter(inviter=None).delete()
    for user in (by, *colleagues):
        rooms.listen_in(room, user)
    rooms.record("telephone.merged", by, room)
    rooms.close(consultation, by)
    purpose = Purpose.TRANSFER if and_leave else Purpose.CONFERENCE
    note_answered(room, purpose, by, colleagues[0] if colleagues else None)


def _room_for(purpose: Purpose, beside: Room | None, by: User) -> Room:
    """The user listens there. For a conference or a transfer, they stay with the caller while it rings."""
    if (purpose == Purpose.TALK) != (beside is None):
        raise Refused(_("You are no longer in this call."))
    if not beside:
        lock(Lock.DESKS)
        room = Room.objects.create(region=by.home_region)
    elif rooms.require_seat(beside, by) and (beside.parent or beside.consultations.filter(ended_at=None)):
        raise Refused(_("End the consultation first, or make it a conference."))
    elif rooms.legs_of(beside).count() + beside.seats.count() >= _MOST_PARTIES:
        raise Refused(_("A call has {count} parties at the most.").format(count=_MOST_PARTIES))
    elif purpose == Purpose.CONSULTATION:
        room = Room.objects.create(contact=beside.contact, parent=beside, region=beside.region)
    else:
        room = beside
    rooms.listen_in(room, by)
    return room


def _require_voice(room: Room) -> None:
    if rooms.legs_of(room).filter(role=Role.CALLER, audio__isnull=True).exists():
        raise Refused(_("A caller who only writes can't be joined to an outside number. Consult it instead."))


def _has_chat(room: Room) -> bool:
    is_typing = rooms.legs_of(room).filter(text__isnull=False).exists()
    works = open_work_from(room.contact.number) if room.contact else []
    return is_typing or any(work.kind == Channel.SMS for work in works)


def _note_unreached(seat: Seat, status: int) -> None:
    room, name = seat.room, seat.user.username
    rooms.unseat(seat)
    rooms.record("telephone.unreached", CENTRE, room, name, status=status)
    rooms.settle_unreached(room, name, status)


@deadlines.timer("telephone.invitation")
def _invitation_lapses(seat_id: int) -> None:
    invited = Seat.objects.filter(pk=seat_id).exclude(inviter=None)
    if seat := invited.first():
        rooms.lock_room(seat.room)
        if invited.exists():
            _note_unreached(seat, _NO_ANSWER)
