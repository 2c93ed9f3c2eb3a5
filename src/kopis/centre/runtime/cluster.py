"""A node's place in the cluster, kept on two connections of its own.

One listens for the other nodes' topics. The other sends this node's, and twice a second takes a pulse: it
reads the cluster's clock, and ends the transactions of a silent node that hold up others.
"""

import asyncio
import logging
import time
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, contextmanager
from typing import Any

import psycopg
from django.conf import settings

from kopis.centre.db import clock, database, live
from kopis.centre.db.postgresql import servers
from kopis.centre.db.postgresql.pool import NAME_PREFIX, cut, pool
from kopis.centre.runtime.workers import apart

log = logging.getLogger(__name__)

_Connection = psycopg.AsyncConnection[Any]

_PULSE_SECONDS = 0.5
_PATIENCE_PULSES = 6
_RETRY_SECONDS = 0.25
_GATHER_SECONDS = 0.005
_LONGEST_PAYLOAD = 7000  # PostgreSQL takes 8,000 bytes

# A commit that is ended while it waits for the standby would be seen before it is safe.
_EVICT = """
    SELECT pg_terminate_backend(pid) FROM pg_stat_activity AS holder
    WHERE datname = current_database() AND usename = current_user
      AND starts_with(application_name, %s) AND xact_start < now() - interval '1 s'
      AND wait_event IS DISTINCT FROM 'SyncRep'
      AND NOT EXISTS (
        SELECT FROM pg_stat_activity
        WHERE application_name = holder.application_name || ' pulse'
          AND state_change > now() - interval '2.5 s')
      AND pid IN (SELECT unnest(pg_blocking_pids(pid)) FROM pg_stat_activity WHERE wait_event_type = 'Lock')
"""


async def keep() -> None:
    pool.is_open = True
    with live.relayed() as outgoing:
        while True:
            try:
                await apart(_attend(outgoing))
            except* psycopg.Error as errors:
                if database.reachable.is_set:
                    log.error("the database is lost: %s", str(errors.exceptions[0]).partition("\n")[0])
                database.reachable.set(False)
                pool.cut_all()
            await asyncio.sleep(_RETRY_SECONDS)
            pool.primary = await servers.find_primary(_options())


async def _attend(outgoing: live.Subscription) -> None:
    async with _connected("pulse") as speaker, _connected("ear") as listener:
        with _cutting_if_silent(speaker, listener):
            await speaker.execute("SET synchronous_commit = off")  # a topic is no loss
            await listener.execute(f"LISTEN {live.CHANNEL}")
        if not database.reachable.is_set:
            log.warning("the database is back")
            database.reachable.set(True)
            live.announce(live.MISSED)
        async with asyncio.TaskGroup() as group:
            group.create_task(_listen(listener, speaker.info.backend_pid))
            group.create_task(_speak(speaker, listener, outgoing))


@asynccontextmanager
async def _connected(role: str) -> AsyncIterator[_Connection]:
    options: dict[str, Any] = _options() | pool.primary | {"application_name": f"{pool.name} {role}"}
    connection = await _Connection.connect(autocommit=True, **options)
    pool.primary = servers.address_of(connection)
    try:
        yield connection
    finally:
        await connection.close()


def _options() -> dict[str, Any]:
    database_settings: dict[str, Any] = settings.DATABASES["default"]
    return {"dbname": database_settings["NAME"], **database_settings["OPTIONS"]}


async def _listen(listener: _Connection, own_pid: int) -> None:
    async for notice in listener.notifies():
        if notice.pid != own_pid:
            live.announce(*notice.payload.split("\n"))


async def _speak(speaker: _Connection, listener: _Connection, outgoing: live.Subscription) -> None:
    pulse_at = 0.0
    while True:
        topics = await outgoing.wait(max(pulse_at - time.monotonic(), 0))
        with _cutting_if_silent(speaker, listener):
            for payload in payloads_of(topics):
                await speaker.execute("SELECT pg_notify(%s, %s)", [live.CHANNEL, payload])
            if time.monotonic() >= pulse_at:
                await _take_pulse(speaker)
                pulse_at = time.monotonic() + _PULSE_SECONDS
        await asyncio.sleep(_GATHER_SECONDS)


def payloads_of(topics: set[str]) -> Iterator[str]:
    batch: list[str] = []
    size = 0
    for topic in topics:
        if (size := size + len(topic.encode()) + 1) > _LONGEST_PAYLOAD:
            yield "\n".join(batch)
            batch, size = [], len(topic.encode())
        batch.append(topic)
    if batch:
        yield "\n".join(batch)


async def _take_pulse(speaker: _Connection) -> None:
    asked_at = time.monotonic()
    [(now,)] = await (await speaker.execute("SELECT clock_timestamp()")).fetchall()
    clock.follow(now, asked_at)
    if evicted := await (await speaker.execute(_EVICT, [NAME_PREFIX])).fetchall():
        log.warning("%d transactions of a silent node held up others, and were ended", len(evicted))


@contextmanager
def _cutting_if_silent(*connections: _Connection) -> Iterator[None]:
    """Patience is counted in short steps, so that a pause of this process is not taken for the server's."""
    loop = asyncio.get_running_loop()
    timer: asyncio.TimerHandle

    def step(left: int) -> None:
        nonlocal timer
        if left:
            timer = loop.call_later(_PULSE_SECONDS, step, left - 1)
        else:
            for connection in connections:
                cut(connection)

    timer = loop.call_later(_PULSE_SECONDS, step, _PATIENCE_PULSES - 1)
    try:
        yield
    finally:
        timer.cancel()
