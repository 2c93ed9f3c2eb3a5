"""What a dispatcher does with a call: answers it, holds it, leaves it or ends it."""

from django.db import transaction
from django.utils.translation import gettext as _

from kopis.centre.calls import actions as calls
from kopis.centre.core import alarms, journal
from kopis.centre.core.actors import CENTRE
from kopis.centre.core.errors import Refused
from kopis.centre.core.models import User
from kopis.centre.desks import actions as desks
from kopis.centre.desks.models import Work
from kopis.centre.desks.queries import Staff, desk_of
from kopis.centre.telephone import queries
from kopis.centre.telephone.actions import rooms
from kopis.centre.telephone.models import Leg, Room, Seat

State, Role = Leg.State, Leg.Role


def answer(work: Work, by: User) -> None:
    """In the transaction that has taken the work, if that is a call on the centre's own telephone."""
    if work.contact and (leg := queries.callers_leg(work.contact)) and leg.room:
        calls.put_through(work.contact, by)
        rooms.listen_in(leg.room, by)


@transaction.atomic
def hold(room: Room, by: User) -> None:
    if (seat := rooms.require_seat(room, by)).is_listening:
        seat.is_listening = False
        seat.save(update_fields=["is_listening"])
        rooms.record("telephone.held", by, room)
        rooms.announce(room)


@transaction.atomic
def resume(room: Room, by: User) -> None:
    if not rooms.require_seat(room, by).is_listening:
        rooms.listen_in(room, by)
        rooms.record("telephone.resumed", by, room)


@transaction.atomic
def hang_up(room: Room, by: User) -> None:
    """For everybody, except that a guest only leaves."""
    seat, work = rooms.require_seat(room, by), rooms.work_in(room)
    if work and not work.is_held_by(by):
        step_out(seat)
    else:
        rooms.close(room, by)


@transaction.atomic
def leave(room: Room, by: User) -> None:
    """The others go on. A caller is never left with nobody who has answered."""
    seat = rooms.require_seat(room, by)
    if not can_leave(seat):
        raise Refused(_("Nobody else has answered yet, so the caller would be left alone."))
    step_out(seat)


def can_leave(seat: Seat) -> bool:
    colleagues = seat.room.seats.filter(inviter=None).exclude(pk=seat.pk)
    return colleagues.exists() or rooms.legs_of(seat.room).filter(role=Role.OUTSIDE, state=State.UP).exists()


def step_out(seat: Seat) -> None:
    """The work goes to a colleague who stays. Else the call has left the centre, and no chat goes with it."""
    room, by, work = seat.room, seat.user, rooms.work_in(seat.room)
    rooms.record("telephone.left", by, room, by.username)
    heir = room.seats.filter(inviter=None).exclude(pk=seat.pk).order_by("id").first()
    if work and work.is_held_by(by) and heir:
        rooms.entrust(room, heir.user)
    elif work and work.is_held_by(by) and room.contact:
        outside = rooms.legs_of(room).filter(role=Role.OUTSIDE, state=State.UP)
        journal.record(
            "call.transferred", by, room.contact, personal={"number": ", ".join(map(str, outside))}
        )
        rooms.end_call(room, by)
    rooms.unseat(seat)
    rooms.settle(room)


@transaction.atomic
def announce_abuse(room: Room, by: User) -> None:
    """The caller hears the announcement, and the call ends (4.3.6.19)."""
    rooms.require_seat(room, by)
    if not (work := rooms.work_in(room)):
        raise Refused(_("This is not an open call."))
    desks.check_holder(work, by)
    rooms.record("telephone.announced", by, room)
    rooms.end_call(room, by)
    rooms.end_legs(rooms.legs_of(room).exclude(role=Role.CALLER))
    room.announcement = Room.Announcement.ABUSE
    room.save(update_fields=["announcement"])
    for seat in room.seats.all():
        rooms.unseat(seat)


@transaction.atomic
def ask_vehicle(room: Room, by: User) -> None:
    """RFC 8147, 6."""
    rooms.require_seat(room, by)
    caller = rooms.legs_of(room).filter(role=Role.CALLER)
    if not (room.contact and room.contact.is_ecall and caller.update(owes_data=True)):
        raise Refused(_("No vehicle is on the line."))
    rooms.record("telephone.asked_vehicle", by, room)
    rooms.announce(room)


@transaction.atomic
def note_unheard(seat_id: int) -> None:
    """A dispatcher who has been without sound for too long can't keep a caller."""
    if not (seat := Seat.objects.filter(pk=seat_id).first()):
        return
    rooms.lock_room(room := seat.room)
    if not Seat.objects.filter(pk=seat_id).exists():
        return
    user, work = seat.user, rooms.work_in(room)
    if work and work.is_held_by(user) and not room.seats.filter(inviter=None).exclude(pk=seat_id).exists():
        alarms.notify("telephone.no_sound", room.pk, region=user.home_region, name=user.username)
        if (desk := desk_of(user)).is_present and not Staff().keys - {desk.pk}:
            return  # nobody else could answer, and they may yet mend it
        rooms.tell(room, "telephone.unheard", {"name": user.username})
        rooms.record("telephone.unheard", CENTRE, room, user.username)
        desks.put_back(work)
        rooms.unseat(seat)
        desks.offer_waiting()
    else:
        step_out(seat)
