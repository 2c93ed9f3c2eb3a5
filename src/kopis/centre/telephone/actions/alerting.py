"""A spoken alarm to a unit's member, who answers with a key."""

from collections.abc import Callable, Iterable

from django.conf import settings
from django.db import transaction
from django.db.models import QuerySet

from kopis.centre.db import bulk, live
from kopis.centre.telephone.models import TOPIC, Leg, Room

Listener = Callable[[str, str], bool]
_listeners: list[Listener] = []


def keyed(listener: Listener) -> Listener:
    """It gets what the call is about and one key, in a transaction. It says whether that was an answer."""
    _listeners.append(listener)
    return listener


def ring_members(numbers: dict[str, str], words: str, region: str) -> list[int]:
    """By what each call is about. One who is being rung is not rung twice. It takes no lock."""
    busy = set(_calls_about(numbers).filter(state__in=Leg.LIVE).values_list("room__about", flat=True))
    rooms = bulk.create(
        Room(about=about, words=words, region=region, announcement=Room.Announcement.ALARM)
        for about in numbers
        if about not in busy
    )
    bulk.create(Leg(role=Leg.Role.MEMBER, room=room, number=numbers[room.about]) for room in rooms)
    live.publish(TOPIC)
    return [room.pk for room in rooms]


def withdraw(abouts: Iterable[str], *, even_answered: bool = False) -> None:
    """It takes no lock. The switchboard closes a room that nobody is in."""
    states = Leg.LIVE if even_answered else Leg.UNANSWERED
    if settings.KOPIS.sip and _calls_about(abouts).filter(state__in=states).update(state=Leg.State.LEAVING):
        live.publish(TOPIC)


@transaction.atomic
def note_key(room: Room, key: str) -> None:
    if any(listener(room.about, key) for listener in _listeners):
        Room.objects.filter(pk=room.pk).update(announcement=Room.Announcement.THANKS)
        live.publish(TOPIC)


def _calls_about(abouts: Iterable[str]) -> QuerySet[Leg]:
    return Leg.objects.filter(room__about__in=list(abouts))
