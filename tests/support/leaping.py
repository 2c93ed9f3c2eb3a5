"""An event loop whose clock leaps to the next timer. Loopback UDP, which is instant, works on it."""

import asyncio
import selectors


class _Selector(selectors.DefaultSelector):
    now = 0.0

    def select(self, timeout=None):
        if not (ready := super().select(0)):
            assert timeout is not None, "everyone waits, and no timer is set"
            self.now += timeout
        return ready


class _Loop(asyncio.SelectorEventLoop):
    def __init__(self):
        super().__init__(_Selector())

    def time(self):
        return self._selector.now


def run(coroutine):
    with asyncio.Runner(loop_factory=_Loop) as runner:
        return runner.run(coroutine)


def stall(seconds):
    """As if the process had been frozen."""
    asyncio.get_running_loop()._selector.now += seconds


def now():
    return asyncio.get_running_loop().time()
