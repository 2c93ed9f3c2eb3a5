"""Of a region's masters on one layer, on whatever nodes, only the one on duty transmits (2.4.7)."""

import asyncio
import time
from collections.abc import Awaitable, Callable
from contextlib import suppress

from django.db import Error

from kopis.centre.core import database, live
from kopis.centre.core.links import LinkHealth
from kopis.centre.core.models import Parcel
from kopis.centre.core.subjects import key_of
from kopis.centre.core.workers import POLL_SECONDS
from kopis.centre.warning.actions import networks, transmitter
from kopis.centre.warning.models import Master, Transmission
from kopis.errors import KopisError

_LOOK_SECONDS = 0.1
_RENEW_SECONDS = Master.TERM.total_seconds() / 3
_HEAD_START_SECONDS = 1.0
_STOP_WAIT_SECONDS = 3  # longer than one transmission of a STOP
# Long enough for a master on another node to take over from one whose port is up but does not transmit.
_REST_SECONDS = 2 * POLL_SECONDS


async def serve(
    master: Master,
    health: LinkHealth,
    is_up: Callable[[], bool],
    work: Callable[[], Awaitable[None]],
    *,
    is_spare: bool,
) -> None:
    """Runs `work` whenever this master is up and no other is on duty. A `KopisError` ends the duty."""
    await asyncio.sleep(_HEAD_START_SECONDS if is_spare else 0)
    with live.subscribe(networks.DUTY_TOPIC) as news:
        while True:
            if not is_up():
                await asyncio.sleep(_LOOK_SECONDS)
            elif not await database.call(networks.take_duty, master):
                await news.wait(POLL_SECONDS)
            elif failure := await _hold(master, is_up, work):
                health.report(False, str(failure))
                await asyncio.sleep(_REST_SECONDS)


async def _hold(
    master: Master, is_up: Callable[[], bool], work: Callable[[], Awaitable[None]]
) -> KopisError | None:
    task = asyncio.ensure_future(work())
    renewed_at = time.monotonic()
    try:
        while not (await asyncio.wait([task], timeout=_LOOK_SECONDS))[0]:
            if not is_up():
                # A transmission under way fails by itself, and so goes back to the outbox at once.
                await asyncio.wait([task], timeout=5 * _LOOK_SECONDS)
                break
            if time.monotonic() - renewed_at > _RENEW_SECONDS:
                renewed_at = time.monotonic()
                if not await database.call(networks.take_duty, master):
                    break
        if task.done():
            task.result()
    except KopisError as error:
        return error
    finally:
        task.cancel()
        await asyncio.wait([task])
        with suppress(Error):
            await database.call(networks.leave_duty, master)
    return None


async def forget_all_but(names: list[str]) -> None:
    """Masters that this node no longer has must not be planned for."""
    await database.call(networks.forget_masters_but, names)
    await asyncio.Future()


async def together(*jobs: Awaitable[None]) -> None:
    """Like a task group, but the first error comes out as itself."""
    tasks = [asyncio.ensure_future(job) for job in jobs]
    try:
        await asyncio.gather(*tasks)
    finally:
        for task in tasks:
            task.cancel()
        await asyncio.wait(tasks)


async def cleared(parcel: Parcel) -> Transmission | None:
    """The parcel's transmission, if it is still wanted, once no earlier STOP can arrive after it."""
    patience_ends = time.monotonic() + _STOP_WAIT_SECONDS
    while True:
        transmission, has_late_stops = await database.call(transmitter.check, key_of(parcel.subject))
        if not transmission or not has_late_stops:
            return transmission
        is_behind = await database.call(transmitter.is_behind_a_stop, transmission)
        if not is_behind or time.monotonic() > patience_ends:
            await database.call(transmitter.drop_late_stops, transmission)
            await asyncio.sleep(_STOP_WAIT_SECONDS if is_behind else 0)  # for the one that is on the air
            return transmission
        await asyncio.sleep(_LOOK_SECONDS)
