"""A node's reports on itself, and the probe."""

import asyncio
import logging
import time
from collections.abc import Callable
from contextlib import suppress
from datetime import timedelta
from functools import partial

import httpx
from django.db import Error

from kopis._tolerance import tolerated
from kopis.centre.config import Config
from kopis.centre.core import outage
from kopis.centre.db import database
from kopis.centre.operations import metrics
from kopis.centre.operations.actions import nodes, probes
from kopis.centre.runtime import courier
from kopis.centre.runtime.models import Node, Parcel
from kopis.centre.runtime.workers import POLL_SECONDS, Worker, stopping
from kopis.errors import KopisError

log = logging.getLogger(__name__)

_LONGEST_WRITE_SECONDS = 5
_TEXT_PATIENCE = 6  # times the probe's own


def workers(config: Config) -> list[Worker]:
    probe = _Probe(config)
    return [
        Worker("node", _Reporter().keep),
        Worker("probe", probe.keep),
        Worker("probe's courier", probe.receive),
        *([Worker("probe's texts", probe.keep_texting)] if config.probe.sms_number else []),
    ]


class _Reporter:
    """Its reports are writes, so they also tell whether the database takes any."""

    def __init__(self) -> None:
        self._has_joined = False
        self._written_at = time.monotonic()

    async def keep(self) -> None:
        every, began = Node.REPORTED_EVERY.total_seconds(), time.monotonic()
        if not self._has_joined:
            await self._write(nodes.join)
            self._has_joined = True
        while True:
            may_judge = time.monotonic() - began > 2 * every and not outage.current()
            await self._write(partial(nodes.report, may_judge=may_judge))
            if over := outage.current():
                await self._write(partial(nodes.note_outage, over))
                outage.end()
                began = time.monotonic()
            with suppress(TimeoutError):
                async with asyncio.timeout(every):
                    await database.reachable.until(False)

    async def _write(self, write: Callable[[], None]) -> None:
        """An outage counts from the last write that is known to have been taken."""
        overdue = asyncio.get_running_loop().call_later(_LONGEST_WRITE_SECONDS, self._note_refusal)
        try:
            await database.call(write)
        except Error as error:
            if database.is_outage(error):
                self._note_refusal(error)
            raise
        finally:
            overdue.cancel()
        self._written_at = time.monotonic()

    def _note_refusal(self, error: Error | None = None) -> None:
        outage.begin(outage.Cause.of(error), self._written_at)


class _Probe:
    """Goes in by the node's own port, through the database, a deadline and the outbox, and out again."""

    def __init__(self, config: Config) -> None:
        self._settings, self._url = config.probe, config.own_url
        self._arrived = asyncio.Event()

    async def keep(self) -> None:
        while True:
            await asyncio.sleep(self._settings.seconds)
            began = time.monotonic()
            stage = await self._failed_stage()
            if stopping.is_set:
                continue
            metrics.PROBE_OK.set(stage is None)
            metrics.PROBE_SECONDS.set(time.monotonic() - began)
            if stage:
                log.error("the probe failed at the stage %r", stage)
            await database.call(probes.note, stage)

    async def receive(self) -> None:
        async def deliver(parcel: Parcel) -> None:
            self._arrived.set()

        await courier.carry(probes.route(), deliver)

    async def keep_texting(self) -> None:
        while True:
            await asyncio.sleep(60 * self._settings.sms_minutes)
            key, has_arrived = None, False
            with tolerated("the probe by text", TimeoutError, KopisError):
                key = await database.call(probes.send_text, self._settings.sms_number or "")
                async with asyncio.timeout(_TEXT_PATIENCE * self._settings.patience):
                    while not (has_arrived := await database.call(probes.is_delivered, key)):  # noqa: ASYNC110
                        await asyncio.sleep(POLL_SECONDS)
            await database.call(probes.note_text, key, has_arrived=has_arrived)

    async def _failed_stage(self) -> str | None:
        stage = "web"
        with tolerated("the probe", TimeoutError, httpx.HTTPError, Error):
            async with asyncio.timeout(self._settings.patience):
                # Plain HTTP to this very process: loading certificates would only hold up the loop.
                async with httpx.AsyncClient(trust_env=False, verify=False, timeout=None) as client:
                    answer = await client.get(f"{self._url}/healthz", headers={"Host": "localhost"})
                stage = "database"
                answer.raise_for_status()
                self._arrived.clear()
                await database.call(probes.launch)
                stage = "outbox"
                await self._arrived.wait()
                return await database.call(probes.stuck_stage, timedelta(seconds=self._settings.patience))
        return stage
