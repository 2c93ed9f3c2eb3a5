"""Word that something changed, for browsers and for workers alike.

Only a topic's name travels. Whoever cares reads the database again.
"""

import asyncio
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import partial

from django.db import Error, connection, transaction

from kopis._tolerance import tolerated


class Subscription:
    def __init__(self, wanted: Callable[[str], bool]) -> None:
        self._wanted = wanted
        self._loop = asyncio.get_running_loop()
        self._topics: set[str] = set()
        self._news = asyncio.Event()

    async def wait(self, at_most: float) -> set[str]:
        """The topics published since the last call; none, if the time ran out."""
        with suppress(TimeoutError):
            async with asyncio.timeout(at_most):
                await self._news.wait()
        self._news.clear()
        topics, self._topics = self._topics, set()
        return topics

    def offer(self, topics: tuple[str, ...]) -> None:
        if wanted := [topic for topic in topics if self._wanted(topic)]:
            with suppress(RuntimeError):  # the loop has just closed
                self._loop.call_soon_threadsafe(self.note, wanted)

    def note(self, topics: Iterable[str]) -> None:
        """Wakes the subscriber. Only from the event loop's own thread."""
        self._topics.update(topics)
        self._news.set()


STOPPING = "node.stopping"
MISSED = "node.missed"  # some topics may not have come through
CHANNEL = "kopis"
_subscriptions: list[Subscription] = []
_relays: list[Subscription] = []


def publish(*topics: str) -> None:
    """Tells every node's subscribers after the commit. Topics that start with `_` are for workers."""
    transaction.on_commit(partial(_spread, topics))


def _spread(topics: tuple[str, ...]) -> None:
    """Not within the transaction: PostgreSQL lets those that notify commit only one at a time."""
    announce(*topics)
    for relay in tuple(_relays):
        relay.offer(topics)
    if not _relays and connection.vendor == "postgresql":  # a command beside the nodes
        with tolerated("telling the nodes of a change", Error), connection.cursor() as cursor:
            cursor.execute(
                "SELECT pg_notify(%s, topic) FROM unnest(%s::text[]) topic", [CHANNEL, list(topics)]
            )


@contextmanager
def relayed() -> Iterator[Subscription]:
    """All that this node publishes, for the other nodes."""
    _relays.append(relay := Subscription(lambda topic: True))
    try:
        yield relay
    finally:
        _relays.remove(relay)


def announce(*topics: str) -> None:
    """Tells this node's subscribers at once, from any thread."""
    for subscription in tuple(_subscriptions):
        subscription.offer(topics)


@contextmanager
def subscribe(*topics: str) -> Iterator[Subscription]:
    """To the given topics, or to all that browsers may hear."""
    subscription = Subscription(topics.__contains__ if topics else lambda topic: not topic.startswith("_"))
    _subscriptions.append(subscription)
    try:
        yield subscription
    finally:
        _subscriptions.remove(subscription)
