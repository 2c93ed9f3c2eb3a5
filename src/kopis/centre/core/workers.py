"""The tasks that a node runs beside its web server. Each app's `link` module has a `workers(config)`."""

import asyncio
import logging
import time
from collections.abc import Awaitable, Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass

from django.db import Error

from kopis.centre.core import alarms, database, live

log = logging.getLogger(__name__)

# Workers wake on commit. They also look this often, for what another process has written.
POLL_SECONDS = 1.0


@dataclass(frozen=True, slots=True)
class Worker:
    name: str
    run: Callable[[], Awaitable[None]]


def back_off(first: float = 0.5, longest: float = 10) -> Iterator[float]:
    pause = first
    while True:
        yield pause
        pause = min(pause * 2, longest)


async def keep_running(worker: Worker, until: type[Exception] | tuple[()] = ()) -> None:
    """Starts the worker again whenever it fails, and tells a person. An error of `until` is passed on."""
    pauses = back_off()
    while True:
        started = time.monotonic()
        try:
            await worker.run()
        except until:
            raise
        except Exception as error:
            log.exception("the worker %r failed", worker.name)
            with suppress(Error):
                await database.call(
                    alarms.notify,
                    "node.worker_failed",
                    worker.name,
                    worker=worker.name,
                    cause=type(error).__name__,
                )
        if time.monotonic() - started > 60:
            pauses = back_off()
        await asyncio.sleep(next(pauses))


async def drain(topic: str, step: Callable[[], object]) -> None:
    """Calls `step` for as long as it reports work done, and again whenever the topic is published."""
    with live.subscribe(topic) as news:
        while True:
            if not await database.call(step):
                await news.wait(POLL_SECONDS)
