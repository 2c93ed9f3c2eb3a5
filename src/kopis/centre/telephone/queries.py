from collections import defaultdict
from dataclasses import dataclass, field

from django.conf import settings
from django.db.models import Q, QuerySet

from kopis.centre.callers.models import Channel, Contact, Tie
from kopis.centre.callers.queries import incident_of
from kopis.centre.core.models import User
from kopis.centre.core.models.located import reached_by
from kopis.centre.core.rights import may
from kopis.centre.desks.models import Desk
from kopis.centre.desks.queries import visible_contacts
from kopis.centre.incidents.queries import visible_to
from kopis.centre.sms.models import Message
from kopis.centre.telephone.models import AppChat, Headset, Leg, Room, Seat
from kopis.protocols import sms


@dataclass
class Board:
    """One reading of all that the engine is to hold."""

    rooms: list[Room]
    legs: list[Leg]
    seats: list[Seat]
    headsets: dict[int, Headset]
    ended_chats: list[AppChat]
    present: set[int]
    """Those of the seats' users who have a console open."""
    legs_in: defaultdict[int | None, list[Leg]] = field(default_factory=lambda: defaultdict(list))
    seats_in: defaultdict[int, list[Seat]] = field(default_factory=lambda: defaultdict(list))


def board() -> Board:
    legs = list(Leg.objects.exclude(state=Leg.State.GONE).select_related("room").order_by("id"))
    seats = list(Seat.objects.all())
    present = Desk.objects.filter(is_present=True, user__in=[seat.user_id for seat in seats])
    ended_chats = AppChat.objects.filter(is_open=True, contact__ended_at__isnull=False)
    whole = Board(
        list(Room.objects.filter(is_stored=False)),
        legs,
        seats,
        Headset.objects.select_related("user").in_bulk(),
        list(ended_chats.exclude(contact__messages__state=Message.State.QUEUED)),
        set(present.values_list("user", flat=True)),
    )
    for leg in legs:
        whole.legs_in[leg.room_id] += [leg] if leg.state in Leg.LIVE else []
    for seat in seats:
        whole.seats_in[seat.room_id].append(seat)
    return whole


def live_legs() -> QuerySet[Leg]:
    return Leg.objects.exclude(state=Leg.State.GONE).exclude(state=Leg.State.LEAVING).order_by("id")


def callers_leg(contact: Contact) -> Leg | None:
    """While the call lasts, if it is on the centre's own telephone."""
    if not settings.KOPIS.sip or contact.channel != Channel.CALL or contact.ended_at:
        return None
    return live_legs().filter(room__contact=contact, role=Leg.Role.CALLER).select_related("room").first()


def text_leg(contact: Contact) -> Leg | None:
    return leg if (leg := callers_leg(contact)) and leg.text else None


def headset_of(user: User) -> Headset:
    return Headset.objects.filter(user=user).first() or Headset(user=user)


def desk_phone_of(user: User) -> str:
    """As it is configured, whether they use it or not."""
    return str(settings.KOPIS.sip.desk_phones.get(user.username, "")) if settings.KOPIS.sip else ""


def uses_desk_phone(headset: Headset) -> bool:
    return not headset.prefers_browser and bool(desk_phone_of(headset.user))


def own_region() -> str:
    return (settings.KOPIS.sip and settings.KOPIS.sip.region) or ""


def can_dial() -> bool:
    return bool(settings.KOPIS.sip and settings.KOPIS.sip.exchange)


def way_back_to(contact: Contact) -> Leg | None:
    """Without an exchange, a caller is reached over the trunk that brought them."""
    return Leg.objects.filter(room__contact=contact, role=Leg.Role.CALLER).first()


def can_call_back(contact: Contact) -> bool:
    if not settings.KOPIS.sip or (contact.channel == Channel.CALL and not contact.ended_at):
        return False
    is_number = sms.is_phone_number(contact.number) or contact.number.isdecimal()
    return is_number and (can_dial() or way_back_to(contact) is not None)


def contacts_in_sight(user: User) -> QuerySet[Contact]:
    tied = Tie.objects.filter(incident__in=visible_to(user)).values("contact")
    return (
        visible_contacts(user) | Contact.objects.filter(pk__in=tied)
        if user.territory
        else Contact.objects.all()
    )


def rooms_in_sight(user: User) -> QuerySet[Room]:
    if not user.territory:
        return Room.objects.all()
    seated = Q(pk__in=Seat.objects.filter(user=user).values("room"))
    others = Q(contact__in=contacts_in_sight(user)) | (Q(contact=None) & reached_by(user))
    return Room.objects.filter(seated | others)


def recordings() -> QuerySet[Room]:
    return Room.objects.exclude(is_stored=True, digest="").order_by("-id")


def may_listen(user: User, room: Room) -> bool:
    """To a call that they are in, to one of an open incident, or with the wider right to any."""
    if may(user, "call.listen", (room.contact or room).territory):
        return True
    if not may(user, "call.replay"):
        return False
    if room.seats.filter(user=user, inviter=None).exists():
        return True
    incident = incident_of(room.contact) if room.contact else None
    return bool(incident and visible_to(user).filter(pk=incident.pk, closed_at=None).exists())
