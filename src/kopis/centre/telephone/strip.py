"""What the telephone's strip shows one dispatcher."""

from dataclasses import dataclass
from functools import cached_property

from django.conf import settings

from kopis.centre.callers import queries as callers
from kopis.centre.callers.models import Channel, Contact, Fix
from kopis.centre.core import phrases
from kopis.centre.core.models import User
from kopis.centre.desks.models import Work
from kopis.centre.desks.queries import desk_of
from kopis.centre.telephone import queries
from kopis.centre.telephone.models import Leg, Room, Seat
from kopis.geo.gazetteer import folded


@dataclass(frozen=True)
class Call:
    """A room, as seen from one seat."""

    seat: Seat
    legs: list[Leg]
    colleagues: list[Seat]

    @property
    def room(self) -> Room:
        return self.seat.room

    @property
    def names(self) -> str:
        return ", ".join(map(str, [*self.legs, *self.colleagues]))

    @property
    def caller(self) -> Leg | None:
        return next((leg for leg in self.legs if leg.role == Leg.Role.CALLER), None)

    @property
    def is_ringing(self) -> bool:
        return any(leg.state in Leg.UNANSWERED for leg in self.legs) or any(
            seat.is_invited for seat in self.colleagues
        )

    @property
    def has_other(self) -> bool:
        """Whether somebody has answered who could go on without the user."""
        is_outside = any(leg.role == Leg.Role.OUTSIDE and leg.state == Leg.State.UP for leg in self.legs)
        return is_outside or not all(seat.is_invited for seat in self.colleagues)

    @property
    def is_conference(self) -> bool:
        return len(self.legs) + len(self.colleagues) > 1


@dataclass(frozen=True)
class Offer:
    """A call that rings for the user, with what is known before it is answered."""

    contact: Contact
    name: str
    fix: Fix | None
    earlier: int
    standing: callers.Standing


class Strip:
    def __init__(self, user: User) -> None:
        self._user, self.headset = user, queries.headset_of(user)
        self.has_desk_phone = bool(queries.desk_phone_of(user))
        self.uses_desk_phone = queries.uses_desk_phone(self.headset)
        seats = Seat.objects.filter(user=user).select_related("room__contact", "inviter").order_by("id")
        calls = [_call_of(seat) for seat in seats]
        self.current = next((call for call in calls if call.seat.is_listening), None)
        self.invitation = next((call for call in calls if call.seat.is_invited), None)
        self.held = [call for call in calls if call not in (self.current, self.invitation)]

    @property
    def is_consulting(self) -> bool:
        """Whoever is consulted has no caller to go back to."""
        return any(self.current and call.room.pk == self.current.room.parent_id for call in self.held)

    @cached_property
    def offer(self) -> Offer | None:
        offered = Work.objects.filter(state=Work.State.OFFERED, kind=Channel.CALL, desk__user=self._user)
        if not ((work := offered.select_related("contact").first()) and (contact := work.contact)):
            return None
        fix, earlier = (
            callers.finest_fix(callers.fixes_of(contact)),
            callers.earlier_contacts(contact).count(),
        )
        return Offer(contact, callers.name_of(contact), fix, earlier, callers.standing(contact.number))

    @property
    def wants_sound(self) -> bool:
        """Nobody is asked for a microphone while they take no work, nor in a drill before a first call."""
        is_expecting = settings.KOPIS.mode == "live" or bool(self.headset.window)
        is_needed = bool(self.current or self.held or self.invitation)
        return not self.uses_desk_phone and (
            is_needed or (is_expecting and not desk_of(self._user).is_paused)
        )

    @property
    def is_desk_phone_up(self) -> bool:
        return queries.live_legs().filter(role=Leg.Role.DESK_PHONE, user=self._user, state="up").exists()

    @property
    def notice(self) -> str:
        return phrases.say(*self.headset.notice) if self.headset.notice else ""


def fits(words: str, name: str) -> bool:
    return all(word in folded(name) for word in folded(words).split())


def _call_of(seat: Seat) -> Call:
    colleagues = seat.room.seats.exclude(pk=seat.pk).select_related("user").order_by("id")
    return Call(seat, list(queries.live_legs().filter(room=seat.room)), list(colleagues))
