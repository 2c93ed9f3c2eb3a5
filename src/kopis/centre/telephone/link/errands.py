"""The switchboard's slow jobs. Each has a name, and runs once at a time."""

import asyncio
import logging
from collections.abc import Awaitable, Callable

from django.db import Error

from kopis._tolerance import note_failure, tolerated
from kopis.centre.core import alarms
from kopis.centre.db import database, live
from kopis.centre.telephone.models import TOPIC
from kopis.ports.media import EngineDown, EngineRefused

log = logging.getLogger(__name__)

_PAUSE_AFTER_OUTAGE, _PAUSE_AFTER_FAULT = 1, 30


class Errands:
    def __init__(self) -> None:
        self._tasks: dict[str, asyncio.Task[None]] = {}

    def __contains__(self, name: str) -> bool:
        return name in self._tasks

    def begin(self, name: str, job: Callable[..., Awaitable[object]], *arguments: object) -> None:
        """Unless it runs already. One that has failed may be begun again after a pause."""
        if name not in self._tasks:
            self._tasks[name] = asyncio.create_task(self._run(name, job, arguments))

    async def end(self) -> None:
        if tasks := list(self._tasks.values()):
            for task in tasks:
                task.cancel()
            await asyncio.wait(tasks)
        self._tasks.clear()

    async def _run(
        self, name: str, job: Callable[..., Awaitable[object]], arguments: tuple[object, ...]
    ) -> None:
        try:
            await job(*arguments)
        except Exception as error:
            await asyncio.sleep(await _pause_after(error))
        del self._tasks[name]
        live.announce(TOPIC)


async def _pause_after(error: Exception) -> float:
    if isinstance(error, EngineDown | EngineRefused) or database.is_outage(error):
        note_failure("a step of a call", error)
        return _PAUSE_AFTER_OUTAGE
    log.error("a step of a call failed", exc_info=error)
    with tolerated("raising a worker's alarm", Error):
        facts = {"worker": "switchboard", "cause": type(error).__name__}
        await database.call(lambda: alarms.notify("node.worker_failed", "switchboard", region="", **facts))
    return _PAUSE_AFTER_FAULT
