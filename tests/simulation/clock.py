"""A clock that jumps to whatever is due next, and the centre's workers on it."""

import asyncio
from contextlib import ExitStack, contextmanager
from datetime import UTC, datetime
from types import SimpleNamespace
from unittest.mock import patch

from django.utils import timezone

from kopis.centre.db import clock, database, live
from kopis.centre.runtime import courier, deadlines, workers

EPOCH = datetime(2027, 3, 9, 9, tzinfo=UTC).timestamp()
NEVER = 86_400
_DATABASE_SECONDS = 0.002


class Loop(asyncio.BaseEventLoop):
    """Nothing real is waited for. `time()` counts from the story's start."""

    def __init__(self):
        super().__init__()
        self._elapsed = 0.0
        self._clock_resolution = 1e-6
        self._selector = SimpleNamespace(select=self._jump)

    def time(self):
        return self._elapsed

    def unix_time(self):
        """No two readings are equal, as on a real clock."""
        self._elapsed += 2e-6
        return EPOCH + self._elapsed

    def run_to(self, moment):
        self.call_at(moment, self.stop)
        self.run_forever()

    def end(self, tasks):
        for task in tasks:
            task.cancel()
        if tasks:
            self.run_until_complete(asyncio.wait(tasks))

    def _jump(self, seconds):
        self._elapsed += seconds

    def _process_events(self, events):
        pass

    def _write_to_self(self):
        pass


@contextmanager
def moved_clock(modules=()):
    """`modules` get the loop's time for `time.monotonic`, and like the workers never poll.

    A story is one transaction that is rolled back, so topics are announced at once.
    """
    loop = Loop()
    time = SimpleNamespace(monotonic=loop.time, time=loop.unix_time)

    class Moved(datetime):
        @classmethod
        def now(cls, tz=None):
            return datetime.fromtimestamp(loop.unix_time(), tz)

    async def call(function, *args, **kwargs):
        await asyncio.sleep(_DATABASE_SECONDS)
        asyncio._set_running_loop(None)  # or Django would open another connection
        try:
            return function(*args, **kwargs)
        finally:
            asyncio._set_running_loop(loop)

    changes = [
        (timezone, "datetime", Moved),
        (clock, "time", SimpleNamespace(monotonic=loop.unix_time)),
        (clock, "_ahead_of_monotonic", 0),
        (database, "call", call),
        (database, "read", call),
        (live, "publish", live.announce),
        *(
            (module, name, value)
            for module in (courier, deadlines, workers, *modules)
            for name, value in (("time", time), ("POLL_SECONDS", NEVER), ("IDLE_SECONDS", NEVER))
            if hasattr(module, name)
        ),
    ]
    with ExitStack() as stack:
        for change in changes:
            stack.enter_context(patch.object(*change))
        try:
            yield loop
        finally:
            loop.end(asyncio.all_tasks(loop))
            loop.close()
