"""A process of its own for the map's long sums. scipy and osmium keep the GIL, and a STOP must not wait."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from enum import Enum, auto
from multiprocessing.connection import Connection, Pipe
from typing import Any

_BEAT_SECONDS = 2


class Answer(Enum):
    PROGRESS = auto()
    RESULT = auto()
    ERROR = auto()


class HelperFailed(Exception):
    """It has died, hung, or met a fault of ours."""


class Helper:
    """For one thread at a time. The process starts with the first call, and ends with this one."""

    def __init__(self, niceness: int = 0) -> None:
        self._niceness = niceness
        self._running: tuple[subprocess.Popen[bytes], Connection[Any, Any]] | None = None

    def call(
        self,
        task: str,
        *arguments: object,
        seconds: float,
        progress: Callable[[float], None] = lambda share: None,
    ) -> Any:
        """A method of `tasks.Tasks`. `progress` is also called every few seconds with the last share."""
        value: Any
        ends_at, share, kind = time.monotonic() + seconds, 0.0, Answer.PROGRESS
        try:
            connection = self._connection()
            connection.send((task, arguments))
            while kind is Answer.PROGRESS:
                if time.monotonic() > ends_at:
                    raise HelperFailed(f"no answer in {seconds:.0f} s")
                kind, value = connection.recv() if connection.poll(_BEAT_SECONDS) else (kind, share)
                if kind is Answer.PROGRESS:
                    progress(share := value)
        except (EOFError, OSError) as error:
            raise HelperFailed("the process has ended, perhaps for want of memory") from error
        finally:
            if kind is Answer.PROGRESS:
                self.close()
        if kind is Answer.ERROR:
            raise value
        return value

    @property
    def has_died(self) -> bool:
        return (running := self._running) is not None and running[0].poll() is not None

    def close(self) -> None:
        if self._running:
            (process, connection), self._running = self._running, None
            connection.close()
            process.kill()
            process.wait()

    def _connection(self) -> "Connection[Any, Any]":
        if self.has_died:
            self.close()
        if not self._running:
            ours, theirs = Pipe()
            with theirs:
                command = [sys.executable, "-P", "-m", "kopis.geo.maps.tasks", str(theirs.fileno())]
                # In a group of its own, so that Ctrl-C reaches only its parent.
                process = subprocess.Popen(command, pass_fds=[theirs.fileno()], process_group=0)
            with suppress(ProcessLookupError):
                os.setpriority(os.PRIO_PROCESS, process.pid, min(os.nice(0) + self._niceness, 19))
            self._running = process, ours
        return self._running[1]
