"""The workers that every node runs."""

import asyncio
from functools import partial

from kopis.centre.config import Config
from kopis.centre.core import journal
from kopis.centre.db import database
from kopis.centre.runtime import deadlines, link_health, webhooks
from kopis.centre.runtime.workers import POLL_SECONDS, Worker


def workers(config: Config) -> list[Worker]:
    return [
        *(
            Worker(f"deadlines {lane.name.lower()}", partial(deadlines.keep, lane))
            for lane in deadlines.LANES
        ),
        Worker("journal", _keep_sealing),
        Worker("link health", link_health.keep_reporting),
        *webhooks.couriers(config),
    ]


async def _keep_sealing() -> None:
    """By the clock, not on commit: one write then seals a whole second's entries."""
    while True:
        while await database.call(journal.seal) == journal.BATCH:
            pass
        await asyncio.sleep(POLL_SECONDS)
