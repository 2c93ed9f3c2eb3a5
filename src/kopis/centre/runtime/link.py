"""The workers that belong to no channel."""

import asyncio
from functools import partial

from kopis.centre.config import Config, NodeRole
from kopis.centre.core import journal
from kopis.centre.db import database
from kopis.centre.runtime import clock_steps, deadlines, link_health, outbox, webhooks
from kopis.centre.runtime.models import Lane
from kopis.centre.runtime.workers import POLL_SECONDS, Worker

_ROLES_OF_LANES = {Lane.WARNING: NodeRole.AIR, Lane.CALL_OUT: NodeRole.AIR, Lane.ROUTINE: NodeRole.INTAKE}


def workers(config: Config) -> list[Worker]:
    lanes = [lane for lane, role in _ROLES_OF_LANES.items() if config.has_role(role)]
    return [
        *(Worker(f"deadlines {lane.name.lower()}", partial(deadlines.keep, lane)) for lane in lanes),
        *([] if config.database_url else [Worker("clock", clock_steps.keep_watching)]),
        Worker("outbox", _keep_looking_for_parcels),
        Worker("link health", link_health.keep_reporting),
        *(
            [Worker("journal", _keep_sealing), *webhooks.couriers(config)]
            if config.has_role(NodeRole.INTAKE)
            else []
        ),
    ]


async def _keep_looking_for_parcels() -> None:
    """One look serves all of the node's couriers."""
    while True:
        await asyncio.sleep(POLL_SECONDS)
        await database.call(outbox.announce_waiting)


async def _keep_sealing() -> None:
    """By the clock, not on commit: one write then seals a whole second's entries."""
    while True:
        while await database.call(journal.seal) == journal.BATCH:
            pass
        await asyncio.sleep(POLL_SECONDS)
