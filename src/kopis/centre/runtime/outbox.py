"""What must go out. An action puts parcels in within its transaction; a link's courier takes them out.

A parcel leaves at least once: after a crash in mid-delivery it is delivered again. So whoever delivers
reads the parcel's subject afresh and checks that it is still wanted.
"""

import asyncio
import logging
from collections.abc import Awaitable, Callable, Iterable
from contextlib import suppress
from datetime import timedelta
from functools import partial
from typing import Protocol, cast
from weakref import WeakKeyDictionary

from django.db import Error, transaction
from django.db.models import Model, QuerySet
from django.utils import timezone

from kopis.centre.core import alarms
from kopis.centre.core.subjects import subject_of
from kopis.centre.db import database, live
from kopis.centre.runtime.models import Lane, Parcel
from kopis.centre.runtime.workers import POLL_SECONDS, finishing, stopping
from kopis.errors import KopisError

log = logging.getLogger(__name__)

LEASE = timedelta(seconds=3)
_PAUSE_AFTER_FAULT = timedelta(seconds=30)
_WAKING_SECONDS = 0.012  # about what one courier needs to begin a region's warning
_next_waking: WeakKeyDictionary[asyncio.AbstractEventLoop, float] = WeakKeyDictionary()


class Outgoing(Protocol):
    """A saved row that knows its way out, such as `smpp:o2`."""

    @property
    def route(self) -> str: ...


def put(things: Iterable[Outgoing], lane: Lane) -> None:
    put_parcels([parcel_for(thing, lane) for thing in things])


def parcel_for(thing: Outgoing, lane: Lane, turn: int = 0) -> Parcel:
    return Parcel(route=thing.route, lane=lane, turn=turn, subject=subject_of(cast(Model, thing)))


def put_parcels(parcels: list[Parcel]) -> None:
    Parcel.objects.bulk_create(parcels)
    live.publish(*{f"_outbox:{parcel.route}" for parcel in parcels})


def withdraw(things: Iterable[Model]) -> None:
    parcels_of(things).delete()


def parcels_of(things: Iterable[Model]) -> QuerySet[Parcel]:
    return Parcel.objects.filter(subject__in=[subject_of(thing) for thing in things])


def reclaim(route: str) -> None:
    """For the one who alone carries a route from now on: what the last held goes first again."""
    held = Parcel.objects.filter(route=route, available_at__gt=timezone.now())
    if held.exists():
        held.update(available_at=timezone.now())


def claim(route: str) -> Parcel | None:
    waiting = Parcel.objects.filter(route=route, available_at__lte=timezone.now())
    if not waiting.exists():  # an idle courier takes no write lock
        return None
    with transaction.atomic():
        if parcel := waiting.order_by("lane", "turn", "id").select_for_update(skip_locked=True).first():
            parcel.attempts += 1
            parcel.available_at = timezone.now() + LEASE
            parcel.save()
    return parcel


async def carry_alone(
    route: str, deliver: Callable[[Parcel], Awaitable[None]], *, wakes_last: bool = False
) -> None:
    """`carry`, for the holder of a lease."""
    await database.call(reclaim, route)
    await carry(route, deliver, on_waking=partial(_wake_in_turn, wakes_last))


async def carry(
    route: str,
    deliver: Callable[[Parcel], Awaitable[None]],
    *,
    on_waking: Callable[[], Awaitable[None]] | None = None,
) -> None:
    """Delivers the route's parcels one by one, for as long as the link lasts.

    A `KopisError` from `deliver` means that the link has failed: the parcel goes back and the error
    is passed on. Any other error sets that one parcel aside for a while.
    """
    with live.subscribe(f"_outbox:{route}") as news:
        while True:
            with finishing():
                if not stopping.is_set and (parcel := await database.call(claim, route)):
                    await _carry_one(parcel, deliver)
                    continue
            if await news.wait(POLL_SECONDS) and on_waking:
                await on_waking()


async def _wake_in_turn(is_last: bool) -> None:
    """A warning to the whole country wakes every transmitter's courier. Side by side, all would be late."""
    await asyncio.sleep(_WAKING_SECONDS if is_last else 0)
    loop = asyncio.get_running_loop()
    turn = max(loop.time(), _next_waking.get(loop, 0))
    _next_waking[loop] = turn + _WAKING_SECONDS
    await asyncio.sleep(turn - loop.time())


async def _carry_one(parcel: Parcel, deliver: Callable[[Parcel], Awaitable[None]]) -> None:
    try:
        await _while_holding(parcel, deliver(parcel))
    except (KopisError, Error):
        await database.call(_hold, parcel, timedelta())
        raise
    except Exception:
        log.exception("%s could not be delivered", parcel)
        await database.call(_hold, parcel, _PAUSE_AFTER_FAULT)
        await database.call(alarms.notify, "node.parcel_failed", parcel.subject, parcel=str(parcel))
    else:
        await database.call(_row_of(parcel).delete)


async def _while_holding(parcel: Parcel, delivery: Awaitable[None]) -> None:
    """The delivery runs in this task, so that a cancellation reaches the transmitter at once."""

    async def keep_holding() -> None:
        while True:
            await asyncio.sleep(LEASE.total_seconds() / 4)
            with suppress(Error):
                await database.call(_hold, parcel, LEASE)

    holding = asyncio.ensure_future(keep_holding())
    try:
        await delivery
    finally:
        holding.cancel()


def _hold(parcel: Parcel, how_long: timedelta) -> None:
    _row_of(parcel).update(available_at=timezone.now() + how_long)


def _row_of(parcel: Parcel) -> QuerySet[Parcel]:
    """Nothing, if another courier has claimed the parcel since."""
    return Parcel.objects.filter(pk=parcel.pk, attempts=parcel.attempts)
