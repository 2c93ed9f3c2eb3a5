"""The tasks that a node runs beside its web server. Each app's `link` module has a `workers(config)`."""

import asyncio
import logging
import time
from collections import Counter
from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from django.db import Error

from kopis._tolerance import tolerated
from kopis.centre.core import alarms
from kopis.centre.db import database, live
from kopis.centre.db.switch import Switch

log = logging.getLogger(__name__)

# Workers wake on commit. They also look this often, for what another process has written.
POLL_SECONDS = 1.0
IDLE_SECONDS = 5.0  # for a worker that is woken for all that can't wait
_OUTAGE_PAUSE_SECONDS = 0.25

# Set once the node is to stop: workers then finish what they have begun, and begin nothing.
stopping = Switch(False)
_unfinished: set[object] = set()
failures: Counter[str] = Counter()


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
            await apart(worker.run())
        except until:
            raise
        except Exception as error:
            if database.is_outage(error):
                await _sit_out(worker, error)
                continue
            failures[worker.name] += 1
            log.exception("the worker %r failed", worker.name)
            with tolerated("raising a worker's alarm", Error):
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


async def _sit_out(worker: Worker, outage: Exception) -> None:
    """Without backing off: work must go on the moment that the database is back."""
    await asyncio.sleep(_OUTAGE_PAUSE_SECONDS)
    if database.reachable.is_set:
        log.warning("the worker %r waits for the database", worker.name, exc_info=outage)
        await asyncio.sleep(_OUTAGE_PAUSE_SECONDS)
    await database.reachable.until(True)


@contextmanager
def finishing() -> Iterator[None]:
    """A clean stop waits for the end of this block."""
    _unfinished.add(token := object())
    try:
        yield
    finally:
        _unfinished.remove(token)


async def finish(at_most: float) -> None:
    stopping.set(True)
    ends_at = time.monotonic() + at_most
    while _unfinished and time.monotonic() < ends_at:  # noqa: ASYNC110
        await asyncio.sleep(0.02)


async def apart(job: Awaitable[None]) -> None:
    """Awaits the job in a task of its own. Whatever is tried again after an error needs this.

    A job that fails as it is cancelled would swallow the cancellation. And after a task group has failed,
    Python 3.11.2 (Debian 12's) turns every later timeout of the same task into a cancellation.
    """
    [outcome] = await asyncio.gather(job, return_exceptions=True)
    if isinstance(outcome, asyncio.CancelledError):
        raise RuntimeError("a job was cancelled, but not by its owner") from outcome
    if isinstance(outcome, BaseException):
        raise outcome


async def together(*jobs: Awaitable[None]) -> None:
    """Like a task group, but the first error comes out as itself."""
    tasks = [asyncio.ensure_future(job) for job in jobs]
    try:
        await asyncio.gather(*tasks)
    finally:
        for task in tasks:
            task.cancel()
        await asyncio.wait(tasks)


async def drain(topic: str, step: Callable[[], object], *, after: float = 0) -> None:
    """Calls `step` for as long as it reports work done, and again `after` the topic is published."""
    with live.subscribe(topic) as news:
        while True:
            if not await database.call(step) and await news.wait(IDLE_SECONDS):
                await asyncio.sleep(after)
