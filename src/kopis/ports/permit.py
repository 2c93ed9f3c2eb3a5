"""A time after which a task may transmit no more, checked right before each write.

A timer that cancels the task is not enough. A process that is thawed first runs what was ready when it froze.
"""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from kopis.ports._link import PortDown

_ends_at: ContextVar[Callable[[], float]] = ContextVar("permit", default=lambda: math.inf)


@contextmanager
def until(ends_at: Callable[[], float]) -> Iterator[None]:
    """For the tasks that are started inside. `ends_at` gives a monotonic time, which may move."""
    token = _ends_at.set(ends_at)
    try:
        yield
    finally:
        _ends_at.reset(token)


def require(port: str) -> None:
    if time.monotonic() >= _ends_at.get()():
        raise PortDown(f"The right to transmit on {port} has run out.")
