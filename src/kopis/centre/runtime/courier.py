"""Takes parcels out of the outbox and has a link deliver them.

One transaction settles all that has been delivered and claims the next parcels, so a flood costs one commit
for a whole window of them.
"""

import asyncio
import logging
from collections.abc import Awaitable, Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import timedelta
from functools import partial
from typing import Any, Generic, TypeVar
from weakref import WeakKeyDictionary

from django.db import Error, transaction

from kopis._tolerance import tolerated
from kopis.centre.core import alarms
from kopis.centre.core.subjects import key_of
from kopis.centre.db import database, live
from kopis.centre.runtime import outbox
from kopis.centre.runtime.models import Parcel
from kopis.centre.runtime.workers import IDLE_SECONDS, POLL_SECONDS, finishing, stopping, together
from kopis.errors import KopisError

log = logging.getLogger(__name__)

Job = TypeVar("Job")
Result = TypeVar("Result")

_GATHER_SECONDS = 0.01
_PAUSE_AFTER_FAULT = timedelta(seconds=30)
_WAKING_SECONDS = 0.012  # about what one courier needs to begin a region's warning
_next_waking: WeakKeyDictionary[asyncio.AbstractEventLoop, float] = WeakKeyDictionary()


@dataclass(frozen=True, slots=True)
class Batching(Generic[Job, Result]):
    """For a route with floods. `settle` and `load` share a transaction, and give way to other writers.

    `load` turns the keys of subjects into jobs, and leaves out those that are not wanted any more.
    """

    window: int
    load: Callable[[list[int]], Mapping[int, Job]]
    settle: Callable[[list[Result]], None]


async def carry(route: str, deliver: Callable[[Parcel], Awaitable[None]]) -> None:
    """Delivers the route's parcels one by one, for as long as the link lasts.

    A `KopisError` from `deliver` means that the link has failed: the parcel goes back and the error is
    passed on. Any other error sets that one parcel aside for a while.
    """
    await _Courier([route], deliver).run()


async def carry_alone(
    route: str, deliver: Callable[[Parcel], Awaitable[None]], *, wakes_last: bool = False
) -> None:
    """`carry`, for the holder of a transmitter's lease."""
    await database.call(outbox.reclaim, route)
    await _Courier([route], deliver, on_waking=partial(_wake_one_by_one, wakes_last)).run()


async def carry_many(
    routes: Sequence[str], deliver: Callable[[Job], Awaitable[Result]], batching: Batching[Job, Result]
) -> None:
    """`carry`, with a window of parcels on their way at once."""
    await _Courier(routes, deliver, batching).run()


@dataclass(slots=True)
class _Outcomes:
    """What has become of parcels since the last transaction."""

    delivered: dict[Parcel, Any] = field(default_factory=dict)
    given_back: list[Parcel] = field(default_factory=list)
    faulty: list[Parcel] = field(default_factory=list)
    failure: Exception | None = None

    @property
    def parcels(self) -> list[Parcel]:
        return [*self.delivered, *self.given_back, *self.faulty]


class _Courier:
    def __init__(
        self,
        routes: Sequence[str],
        deliver: Callable[[Any], Awaitable[Any]],
        batching: Batching[Any, Any] | None = None,
        on_waking: Callable[[], Awaitable[None]] | None = None,
    ) -> None:
        self._routes, self._deliver, self._batching, self._on_waking = routes, deliver, batching, on_waking
        self._window = batching.window if batching else 1
        self._topics = tuple(map(outbox.topic_of, routes))
        self._jobs: asyncio.Queue[tuple[Parcel, Any]] = asyncio.Queue()
        self._held: set[Parcel] = set()
        self._is_holding = asyncio.Event()
        self._outcomes = _Outcomes()

    async def run(self) -> None:
        """The deliverers are awaited directly, so that a cancellation reaches a transmitter at once."""
        with live.subscribe(*self._topics) as news:
            deliverers = (self._keep_delivering(news) for _ in range(self._window))
            await together(self._keep_exchanging(news), self._keep_holding(), *deliverers)

    async def _keep_exchanging(self, news: live.Subscription) -> None:
        while True:
            with finishing():
                await self._exchange()
                while self._held:
                    await news.wait(POLL_SECONDS)
                    if self._batching and len(self._outcomes.parcels) < len(self._held):
                        await asyncio.sleep(_GATHER_SECONDS)
                    await self._exchange()
            self._is_holding.clear()
            if await news.wait(IDLE_SECONDS) and self._on_waking:
                await self._on_waking()

    async def _keep_delivering(self, news: live.Subscription) -> None:
        while True:
            parcel, job = await self._jobs.get()
            try:
                result = await self._deliver(job)
            except (KopisError, Error) as failure:
                self._outcomes.given_back.append(parcel)
                self._outcomes.failure = failure
            except Exception:
                log.exception("%s could not be delivered", parcel)
                self._outcomes.faulty.append(parcel)
            else:
                self._outcomes.delivered[parcel] = result
            news.note(self._topics)

    async def _keep_holding(self) -> None:
        while await self._is_holding.wait():
            await asyncio.sleep(outbox.HELD_FOR.total_seconds() / 4)
            if self._held:
                with tolerated("holding on to parcels", Error):  # a delivery goes on through a short outage
                    await database.call(outbox.hold, list(self._held), outbox.HELD_FOR)

    async def _exchange(self) -> None:
        outcomes, self._outcomes = self._outcomes, _Outcomes()
        self._held.difference_update(outcomes.parcels)
        room = 0 if outcomes.failure or stopping.is_set else self._window - len(self._held)
        if not room and not outcomes.parcels:
            return
        jobs = await database.call(self._settle_and_claim, outcomes, room, list(self._held))
        if outcomes.failure:
            raise outcomes.failure
        for parcel, job in jobs.items():
            self._held.add(parcel)
            self._is_holding.set()
            self._jobs.put_nowait((parcel, job))

    def _settle_and_claim(self, outcomes: _Outcomes, room: int, held: list[Parcel]) -> dict[Parcel, Any]:
        if not outcomes.parcels and not outbox.is_any_waiting(self._routes):
            return {}  # an idle courier takes no write lock
        with database.giving_way(bool(self._batching)), transaction.atomic():
            self._settle(outcomes)
            return self._jobs_of(outbox.claim(self._routes, room, held)) if room else {}

    def _settle(self, outcomes: _Outcomes) -> None:
        if self._batching and outcomes.delivered:  # first, since its locks come before those of rows
            self._batching.settle(list(outcomes.delivered.values()))
        outbox.remove(outcomes.delivered)
        outbox.hold(outcomes.given_back, timedelta())
        outbox.hold(outcomes.faulty, _PAUSE_AFTER_FAULT)
        for parcel in outcomes.faulty[:1]:
            alarms.notify("node.parcel_failed", parcel.route, parcel=str(parcel))

    def _jobs_of(self, parcels: list[Parcel]) -> dict[Parcel, Any]:
        if not self._batching or not parcels:
            return {parcel: parcel for parcel in parcels}
        keys = {parcel: key_of(parcel.subject) for parcel in parcels}
        loaded = self._batching.load(list(keys.values()))
        if unwanted := [parcel for parcel in parcels if keys[parcel] not in loaded]:
            outbox.remove(unwanted)
            live.publish(*self._topics)
        return {parcel: loaded[key] for parcel, key in keys.items() if key in loaded}


async def _wake_one_by_one(is_last: bool) -> None:
    """A warning to the whole country wakes every transmitter's courier. Side by side, all would be late."""
    await asyncio.sleep(_WAKING_SECONDS if is_last else 0)
    loop = asyncio.get_running_loop()
    wakes_at = max(loop.time(), _next_waking.get(loop, 0))
    _next_waking[loop] = wakes_at + _WAKING_SECONDS
    await asyncio.sleep(wakes_at - loop.time())
