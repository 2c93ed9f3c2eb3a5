"""A courier for routes that take many parcels at once, and the bulk timer that goes with such traffic.

One transaction settles all that has been delivered and claims the next parcels, so a flood costs a commit
for a whole window, not two for each parcel.
"""

import asyncio
import logging
import time
from collections.abc import Awaitable, Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Generic, TypeVar

from django.db import transaction
from django.db.models import Model
from django.utils import timezone

from kopis.centre.core import alarms
from kopis.centre.core.subjects import key_of, subject_of
from kopis.centre.db import database, live
from kopis.centre.runtime.deadlines import Timer
from kopis.centre.runtime.models import Lane, Parcel
from kopis.centre.runtime.outbox import LEASE
from kopis.centre.runtime.workers import POLL_SECONDS, finishing, stopping
from kopis.errors import KopisError

log = logging.getLogger(__name__)

Job = TypeVar("Job")
Result = TypeVar("Result")

_GATHER_SECONDS = 0.01
_PAUSE_AFTER_FAULT = timedelta(seconds=30)


def put(route: str, things: Iterable[Model], lane: Lane) -> None:
    now = timezone.now()
    parcels = [Parcel(route=route, lane=lane, subject=subject_of(one), available_at=now) for one in things]
    if parcels:
        Parcel.objects.bulk_create(parcels)
        live.publish(f"_outbox:{route}")


def wake_at(timer: Timer, earliest: datetime | None) -> None:
    """For a timer whose one deadline stands for a whole table's: its handler takes all that are due."""
    if earliest:
        timer.set(0, max(earliest, timezone.now()))


@dataclass(slots=True)
class _Round(Generic[Result]):
    """What has become of the parcels that a courier holds, by their keys."""

    delivered: dict[int, Result] = field(default_factory=dict)
    on_the_way: list[int] = field(default_factory=list)
    given_up: list[int] = field(default_factory=list)
    faulty: list[int] = field(default_factory=list)
    failure: KopisError | None = None


@dataclass(frozen=True)
class Convoy(Generic[Job, Result]):
    """`load` turns the keys of subjects into jobs, leaving out those no longer wanted.

    It and `settle` run in a transaction that holds `turn`. A `KopisError` from `deliver` means that the link
    has failed: the parcels go back and the error is passed on.
    """

    routes: Sequence[str]
    turn: str
    window: int
    load: Callable[[list[int]], Mapping[int, Job]]
    deliver: Callable[[Job], Awaitable[Result]]
    settle: Callable[[list[Result]], None]

    async def carry(self) -> None:
        held: dict[int, asyncio.Future[Result]] = {}
        topics = tuple(f"_outbox:{route}" for route in self.routes)
        renewed_at = time.monotonic()
        with live.subscribe(*topics, live.STOPPING) as news, finishing():
            try:
                while held or not stopping.is_set:
                    state = _take_stock(held)
                    if must_renew := time.monotonic() - renewed_at > LEASE.total_seconds() / 4:
                        renewed_at = time.monotonic()
                    jobs = await database.call(self._exchange, state, must_renew)
                    if state.failure:
                        raise state.failure
                    for key, job in jobs.items():
                        held[key] = asyncio.ensure_future(self.deliver(job))
                        held[key].add_done_callback(lambda _: news.note(topics))
                    await news.wait(POLL_SECONDS)
                    if not all(delivery.done() for delivery in held.values()):
                        await asyncio.sleep(_GATHER_SECONDS)
            finally:
                for delivery in held.values():
                    if not delivery.cancel() and not delivery.cancelled():
                        delivery.exception()  # the link's end is reported once, not for each parcel
        await asyncio.Future()  # the node is stopping

    def _exchange(self, state: _Round[Result], must_renew: bool) -> dict[int, Job]:
        room = 0 if state.failure or stopping.is_set else self.window - len(state.on_the_way)
        has_news = state.delivered or state.given_up or state.faulty or (must_renew and state.on_the_way)
        if not has_news and not self._waiting(min(room, 1), state.on_the_way):
            return {}  # an idle courier takes no write lock
        with database.giving_way(), transaction.atomic():
            database.take_turn(self.turn)
            if state.delivered:
                Parcel.objects.filter(pk__in=state.delivered).delete()
                self.settle(list(state.delivered.values()))
            if state.faulty:
                alarms.notify("node.parcel_failed", self.routes[0], parcel=self.routes[0])
            _hold(state.faulty, _PAUSE_AFTER_FAULT)
            _hold(state.given_up, timedelta())
            claimed = self._waiting(room, state.on_the_way)
            loaded = self.load(list(claimed.values())) if claimed else {}
            jobs = {parcel: loaded[key] for parcel, key in claimed.items() if key in loaded}
            if unwanted := claimed.keys() - jobs.keys():
                Parcel.objects.filter(pk__in=unwanted).delete()
                live.publish(f"_outbox:{self.routes[0]}")
            _hold([*state.on_the_way, *jobs], LEASE)
        return jobs

    def _waiting(self, most: int, held: list[int]) -> dict[int, int]:
        """The keys of the next parcels, each with that of its subject."""
        free = Parcel.objects.filter(available_at__lte=timezone.now()).exclude(pk__in=held)
        in_order = free.order_by("lane", "id").values_list("lane", "id", "subject")
        rows = sorted(row for route in self.routes for row in in_order.filter(route=route)[:most])
        return {parcel: key_of(subject) for _, parcel, subject in rows[:most]}


def _take_stock(held: dict[int, asyncio.Future[Result]]) -> _Round[Result]:
    state = _Round[Result]()
    for key, delivery in list(held.items()):
        if not delivery.done():
            state.on_the_way.append(key)
        elif (error := held.pop(key).exception()) is None:
            state.delivered[key] = delivery.result()
        elif isinstance(error, KopisError):
            state.failure = error
            state.given_up.append(key)
        else:
            log.error("parcel %s could not be delivered", key, exc_info=error)
            state.faulty.append(key)
    return state


def _hold(parcels: list[int], how_long: timedelta) -> None:
    if parcels:
        Parcel.objects.filter(pk__in=parcels).update(available_at=timezone.now() + how_long)
