"""A state of the node that any thread may read, and that tasks can wait for."""

import asyncio


class Switch:
    def __init__(self, is_set: bool) -> None:
        self.is_set = is_set
        self._waiting: set[asyncio.Event] = set()

    def set(self, value: bool) -> None:
        """From the event loop only."""
        self.is_set = value
        for waiter in self._waiting:
            waiter.set()

    async def until(self, value: bool) -> None:
        while self.is_set != value:
            self._waiting.add(waiter := asyncio.Event())
            try:
                await waiter.wait()
            finally:
                self._waiting.remove(waiter)
