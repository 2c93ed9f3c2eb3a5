"""Who is in a room, and when it is over. The other actions are made of these steps."""

from collections.abc import Callable, Mapping

from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from kopis.centre.callers.models import Contact
from kopis.centre.callers.queries import incident_of
from kopis.centre.calls import actions as calls
from kopis.centre.core import journal, topics
from kopis.centre.core.actors import CENTRE, Actor
from kopis.centre.core.errors import Refused
from kopis.centre.core.models import User
from kopis.centre.core.rights import require
from kopis.centre.db import live
from kopis.centre.db.locks import Lock, lock, lock_numbers
from kopis.centre.desks import actions as desks
from kopis.centre.desks.models import Work
from kopis.centre.desks.queries import work_of
from kopis.centre.incidents.actions import let_in
from kopis.centre.telephone import queries
from kopis.centre.telephone.actions import texts
from kopis.centre.telephone.models import TOPIC, Headset, Leg, Room, Seat

State, Role = Leg.State, Leg.Role


def lock_room(room: Room) -> None:
    if room.contact:
        lock_numbers(room.contact.number)
    lock(Lock.DESKS)
    room.refresh_from_db()


def require_seat(room: Room, by: User, *, even_invited: bool = False) -> Seat:
    require(by, "desk.work")
    lock_room(room)
    seat = room.seats.filter(user=by).first()
    if not seat or (seat.is_invited and not even_invited):
        raise Refused(_("You are no longer in this call."))
    return seat


def legs_of(room: Room) -> QuerySet[Leg]:
    return queries.live_legs().filter(room=room)


def work_in(room: Room) -> Work | None:
    """While the caller who has rung is in it."""
    has_caller = room.contact and legs_of(room).filter(role=Role.CALLER).exists()
    work = work_of(room.contact) if room.contact and has_caller else None
    return work if work and work.state != Work.State.DONE else None


def record(kind: str, by: Actor, room: Room, name: str = "", **facts: object) -> None:
    personal = {"name": name} if name else None
    journal.record(kind, by, room.contact or room, personal=personal, topic="", **facts)


def announce(room: Room) -> None:
    """Before anybody leaves it, so that they hear too."""
    users = Seat.objects.filter(room__in=[room.pk, room.parent_id or room.pk]).values_list("user", flat=True)
    own = [Contact.topic_of(room.contact_id)] if room.contact_id else []
    live.publish(TOPIC, *own, *(topics.for_user("telephone", user) for user in users))


def announce_leg(leg: Leg) -> None:
    if leg.room:
        announce(leg.room)
    else:
        live.publish(TOPIC, topics.for_user("telephone", leg.user_id or 0))


def tell(room: Room, kind: str, facts: Mapping[str, object]) -> None:
    """Those in it see this in place of the call."""
    Headset.objects.filter(user__in=room.seats.values("user")).update(notice=[kind, facts])


def listen_in(room: Room, user: User) -> None:
    """Whatever else they were in is then on hold."""
    for other in Seat.objects.filter(user=user, is_listening=True).exclude(room=room):
        other.is_listening = False
        other.save(update_fields=["is_listening"])
        record("telephone.held", user, other.room)
        announce(other.room)
    Seat.objects.update_or_create(room=room, user=user, defaults={"inviter": None, "is_listening": True})
    fresh = {"is_muted": False, "test": "", "notice": None}
    headset = Headset.objects.update_or_create(user=user, defaults=fresh)[0]
    if queries.uses_desk_phone(headset) and not _desk_phone_legs(user).exists():
        Leg.objects.create(role=Role.DESK_PHONE, user=user, number=queries.desk_phone_of(user)[:64])
    note_busy(user)
    announce(room)


def unseat(seat: Seat) -> None:
    """From a consultation, they return to the call that it was about."""
    announce(room := seat.room)
    seat.delete()
    own = Seat.objects.filter(user=seat.user, inviter=None)
    if seat.is_listening and room.parent and own.filter(room=room.parent).exists():
        listen_in(room.parent, seat.user)
        record("telephone.resumed", seat.user, room.parent)
    elif not own.exists():
        end_legs(_desk_phone_legs(seat.user))
    note_busy(seat.user)


def note_busy(user: User) -> None:
    """In a call that is not their own work, such as an outgoing one (4.3.5)."""
    own = Work.objects.filter(state=Work.State.TAKEN, desk__user=user, contact__isnull=False).values(
        "contact"
    )
    is_calling = Seat.objects.filter(user=user).exclude(room__contact__in=own).exists()
    desks.set_calling(is_calling, user, is_reported=False)


def entrust(room: Room, to: User) -> None:
    """The call's work goes to them, with its incident and the caller's chat (4.3.5.3)."""
    if room.contact and work_in(room):
        _note_seated_busy(room, lambda contact: calls.put_through(contact, to))
    elif room.contact and (incident := incident_of(room.contact)):
        let_in(incident, to)


def end_legs(legs: QuerySet[Leg]) -> None:
    """The switchboard then tells the far ends."""
    legs.update(state=State.LEAVING)
    live.publish(TOPIC)


def settle(room: Room) -> None:
    """After somebody has gone: a room ends unless two are left, or a caller who waits to be answered."""
    legs, seats = list(legs_of(room)), list(room.seats.all())
    is_anyone_there = any(leg.state == State.UP for leg in legs) or not all(one.is_invited for one in seats)
    if not (work_in(room) or (is_anyone_there and len(legs) + len(seats) >= 2)):
        close(room, CENTRE)
    announce(room)


def settle_unreached(room: Room, name: str, status: int) -> None:
    """Those who had called are told, also if they then return to their caller."""
    users = list(room.seats.values_list("user", flat=True))
    settle(room)
    notice = ["telephone.unreached", {"name": name, "status": status}]
    Headset.objects.filter(user__in=users).update(notice=notice)


def close(room: Room, by: Actor, *, is_dropped: bool = False) -> None:
    """A consultation outlasts its call, since the ambulance may still need to be told."""
    if room.ended_at:
        return
    announce(room)
    end_call(room, by, is_dropped=is_dropped)
    end_legs(legs_of(room))
    room.ended_at = timezone.now()
    room.save(update_fields=["ended_at"])
    for seat in room.seats.all():
        unseat(seat)
    room.consultations.filter(ended_at=None).update(parent=None)


def end_call(room: Room, by: Actor, *, is_dropped: bool = False) -> None:
    """The caller's part in it, as the queue sees it."""
    for leg in legs_of(room).filter(role=Role.CALLER):
        texts.finish_line(leg)
    if room.contact and work_in(room):
        _note_seated_busy(room, lambda contact: calls.finish(contact, by, is_dropped=is_dropped))


def _note_seated_busy(room: Room, change: Callable[[Contact], None]) -> None:
    """Whoever loses the work while still on the line must not be offered other work in between."""
    assert room.contact
    users = {seat.user for seat in Seat.objects.filter(room__contact=room.contact)}
    for user in users:
        desks.set_calling(True, user, is_reported=False)
    change(room.contact)
    for user in users:
        note_busy(user)


def _desk_phone_legs(user: User) -> QuerySet[Leg]:
    return queries.live_legs().filter(role=Role.DESK_PHONE, user=user)
