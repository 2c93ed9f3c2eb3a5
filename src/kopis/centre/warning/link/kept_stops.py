"""Putting the kept STOPs on the air without the database, and storing them once it is back."""

import asyncio
import time
from collections.abc import Awaitable, Callable

from kopis._tolerance import tolerated
from kopis.centre.db import database, live
from kopis.centre.runtime.workers import IDLE_SECONDS
from kopis.centre.warning import kept
from kopis.centre.warning.actions.orders import keeping
from kopis.centre.warning.kept import KeptStop, Share
from kopis.centre.warning.models import Master
from kopis.centre.warning.planning.plan import Batch
from kopis.errors import KopisError
from kopis.protocols.jsvv import Layer
from kopis.protocols.jsvv.service import KeyPair

Send = Callable[[KeptStop, Share, Batch, list[KeyPair]], Awaitable[bool]]
"""False if this master can't send it, or if it has been stored meanwhile and so goes the usual way."""

_LOOK_SECONDS = 0.25
_HEAD_START_SECONDS = 0.5  # of the master that was last on duty


async def keep_storing() -> None:
    with live.subscribe(kept.TOPIC) as news:
        while True:
            for stop in kept.stops():
                await database.call(keeping.store, stop)
            await news.wait(IDLE_SECONDS)


async def keep_airing(master: Master, is_up: Callable[[], bool], send: Send) -> None:
    """Of a network's masters on this node, only one sends a share at a time."""
    with live.subscribe(kept.TOPIC) as news:
        while True:
            for stop in kept.stops():
                if not (share := stop.shares.get((master.region, Layer(master.layer)))) or not share.batches:
                    continue
                if share.last_on_duty != master.name:
                    await asyncio.sleep(_HEAD_START_SECONDS)
                if is_up() and not share.is_taken:
                    await _air(stop, share, send)
            await news.wait(_LOOK_SECONDS if kept.stops() else IDLE_SECONDS)


async def _air(stop: KeptStop, share: Share, send: Send) -> None:
    share.is_taken, began = True, time.monotonic()
    try:
        with tolerated("sending a kept STOP", KopisError):
            while share.batches:
                batch, pairs = share.batches[0]
                await asyncio.sleep(max(began + batch.delay - time.monotonic(), 0))
                if not await send(stop, share, batch, pairs):
                    return
                share.batches.popleft()
                stop.called |= set(batch.devices)
                live.announce("warnings")
    finally:
        share.is_taken = False
