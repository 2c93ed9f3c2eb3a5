"""Of a region's masters on one layer, on whatever nodes, only the one on duty transmits (2.4.7)."""

import asyncio
import time
from collections.abc import Awaitable, Callable
from weakref import WeakKeyDictionary

from django.db import Error

from kopis._tolerance import tolerated
from kopis.centre.core.subjects import key_of
from kopis.centre.db import database
from kopis.centre.runtime import leases
from kopis.centre.runtime.link_health import LinkHealth
from kopis.centre.runtime.models import Parcel
from kopis.centre.runtime.workers import Worker, keep_running, together
from kopis.centre.warning import kept
from kopis.centre.warning.actions.network import networks
from kopis.centre.warning.actions.orders import transmitter
from kopis.centre.warning.models import Master, Transmission

_LOOK_SECONDS = 0.25
_RENEW_SECONDS = Master.TERM.total_seconds() / 3
_HEAD_START_SECONDS = 1.0
# Masters wait for the orders' lock here. In the database they would take up every thread.
_clearing: WeakKeyDictionary[asyncio.AbstractEventLoop, asyncio.Lock] = WeakKeyDictionary()


async def serve(
    master: Master,
    health: LinkHealth,
    is_up: Callable[[], bool],
    work: Callable[[], Awaitable[None]],
    *,
    is_spare: bool,
) -> None:
    """Runs `work` whenever this master is up and no other is on duty. A `KopisError` ends the duty.

    It sits out an outage of the database, so that the master's port stays open for a kept STOP.
    """

    async def show_duty() -> None:
        while True:
            await asyncio.sleep(_RENEW_SECONDS)
            await database.call(networks.take_duty, master)

    async def term() -> None:
        try:
            await database.call(networks.take_duty, master)
            await together(work(), show_duty())
        finally:
            with tolerated("noting the end of a master's duty", Error):
                await database.call(networks.leave_duty, master)

    async def claim() -> None:
        await asyncio.sleep(_HEAD_START_SECONDS if is_spare else 0)
        await leases.serve(f"warning {master.region} {master.layer}", health, is_up, term)

    await keep_running(Worker(health.name, claim))


async def forget_all_but(names: list[str]) -> None:
    """Masters that this node no longer has must not be planned for."""
    await database.call(networks.forget_masters_but, names)
    await asyncio.Future()


async def cleared(parcel: Parcel) -> Transmission | None:
    """The parcel's transmission, if it is still wanted, once no earlier order can arrive after it."""
    key, patience_ends = key_of(parcel.subject), time.monotonic() + transmitter.LONGEST_ON_AIR.total_seconds()
    while True:
        try:
            async with _clearing.setdefault(asyncio.get_running_loop(), asyncio.Lock()):
                return await database.call(transmitter.clear, key, may_wait=time.monotonic() < patience_ends)
        except transmitter.Behind:
            await asyncio.sleep(_LOOK_SECONDS)


async def is_still_wanted(transmission: Transmission) -> bool:
    """Right before keying. If not, `cleared` tells whether it is only held."""
    return await database.read(transmitter.is_wanted, transmission.pk) and not kept.holds(transmission)
