"""What must go out. An action puts parcels in within its transaction; a link's courier takes them out.

A parcel leaves at least once: after a crash in mid-delivery it is delivered again. So whoever delivers
reads the parcel's subject afresh and checks that it is still wanted.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import timedelta
from typing import Protocol, cast

from django.db.models import F, Model, QuerySet
from django.utils import timezone

from kopis.centre.core.subjects import subject_of
from kopis.centre.db import bulk, live
from kopis.centre.runtime.models import Lane, Parcel

HELD_FOR = timedelta(seconds=3)


class Outgoing(Protocol):
    """A saved row that knows its way out, such as `smpp:o2`."""

    @property
    def route(self) -> str: ...


def put(things: Iterable[Outgoing], lane: Lane) -> None:
    put_parcels([parcel_for(thing, lane) for thing in things])


def put_on(route: str, things: Iterable[Model], lane: Lane) -> None:
    now = timezone.now()
    rows = [(route, lane.value, subject_of(thing), now, 0) for thing in things]
    bulk.insert(Parcel, ("route", "lane", "subject", "available_at", "attempts"), rows)
    live.publish(topic_of(route))


def parcel_for(thing: Outgoing, lane: Lane, turn: int = 0) -> Parcel:
    return Parcel(route=thing.route, lane=lane, turn=turn, subject=subject_of(cast(Model, thing)))


def put_parcels(parcels: list[Parcel]) -> None:
    bulk.create(parcels)
    live.publish(*{topic_of(parcel.route) for parcel in parcels})


def topic_of(route: str) -> str:
    return f"_outbox:{route}"


def withdraw(things: Iterable[Model]) -> None:
    parcels_of(things).delete()


def parcels_of(things: Iterable[Model]) -> QuerySet[Parcel]:
    return Parcel.objects.filter(subject__in=[subject_of(thing) for thing in things])


def reclaim(route: str) -> None:
    """For the one who alone carries a route from now on: what the last held goes first again."""
    held = Parcel.objects.filter(route=route, available_at__gt=timezone.now())
    if held.exists():
        held.update(available_at=timezone.now())


def is_any_waiting(routes: Sequence[str]) -> bool:
    return _waiting().filter(route__in=routes).exists()


def announce_waiting() -> None:
    """Nobody has published those that a command has put, or that a dead node has held."""
    live.announce(*map(topic_of, _waiting().values_list("route", flat=True).order_by().distinct()))


def claim(routes: Sequence[str], most: int = 1, apart_from: Iterable[Parcel] = ()) -> list[Parcel]:
    """The next parcels, which are the caller's for `HELD_FOR`. Call it in a transaction."""
    free = _waiting().exclude(pk__in=[parcel.pk for parcel in apart_from])
    in_order = free.order_by("lane", "turn", "id").select_for_update(skip_locked=True)
    # Route by route, so that each is read along its index however long it is.
    heads = [parcel for route in routes for parcel in in_order.filter(route=route)[:most]]
    parcels = sorted(heads, key=lambda parcel: (parcel.lane, parcel.turn, parcel.pk))[:most]
    claimed = Parcel.objects.filter(pk__in=[parcel.pk for parcel in parcels])
    claimed.update(attempts=F("attempts") + 1, available_at=timezone.now() + HELD_FOR)
    for parcel in parcels:
        parcel.attempts += 1
    return parcels


def hold(parcels: Iterable[Parcel], how_long: timedelta) -> None:
    for rows in _rows_of(parcels):
        rows.update(available_at=timezone.now() + how_long)


def remove(parcels: Iterable[Parcel]) -> None:
    for rows in _rows_of(parcels):
        rows.delete()


def _waiting() -> QuerySet[Parcel]:
    return Parcel.objects.filter(available_at__lte=timezone.now())


def _rows_of(parcels: Iterable[Parcel]) -> list[QuerySet[Parcel]]:
    """Without those that another courier has claimed since."""
    by_attempts = defaultdict(list)
    for parcel in parcels:
        by_attempts[parcel.attempts].append(parcel.pk)
    return [Parcel.objects.filter(pk__in=keys, attempts=attempts) for attempts, keys in by_attempts.items()]
