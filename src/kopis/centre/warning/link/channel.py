"""A region's channel on layer 2, which carries one message at a time, the gravest first."""

import asyncio
import heapq
from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager
from itertools import count

from django.utils import timezone

from kopis.centre.config import DmrLink
from kopis.centre.core import database
from kopis.centre.warning.actions.network import networks
from kopis.centre.warning.actions.network.errands import Rank
from kopis.ports.dmr import HomebrewClient
from kopis.protocols.jsvv import layer2
from kopis.protocols.jsvv.service import KeyPair


class Channel:
    """Made anew for each term of duty, so that its counters are ahead of any other master's."""

    def __init__(self, client: HomebrewClient, link: DmrLink) -> None:
        self._client = client
        self._link = link
        self._counter = self._counters_left = 0
        self._is_taken = False
        self._waiting: list[tuple[Rank, int, asyncio.Future[None]]] = []
        self._arrivals = count()

    @asynccontextmanager
    async def turn(self, rank: Rank) -> AsyncIterator[None]:
        granted = asyncio.get_running_loop().create_future()
        heapq.heappush(self._waiting, (rank, next(self._arrivals), granted))
        self._grant()
        try:
            await granted
            yield
        finally:
            if granted.done() and not granted.cancelled():
                self._is_taken = False
                self._grant()

    async def send(
        self,
        body: layer2.CentreBody,
        to: layer2.Recipients,
        pairs: Sequence[KeyPair],
        origin: tuple[int, int],
        references: set[int] | None = None,
    ) -> None:
        """Within a turn: once under each pair of keys. `references` gets what an answer would refer to."""
        for pair in pairs:
            counter = await self._next_counter()
            if references is not None:
                references.add(counter)
            message = layer2.FromCentre(counter, int(timezone.now().timestamp()), to, body, *origin)
            await self._client.send(layer2.short_data(message, self._link.network_id, pair))

    async def _next_counter(self) -> int:
        if not self._counters_left:
            self._counter = await database.call(networks.reserve_counters, self._link.region)
            self._counters_left = networks.COUNTERS_AT_ONCE - 1
        self._counters_left -= 1
        self._counter = layer2.next_counter(self._counter, timezone.now().timestamp())
        return self._counter

    def _grant(self) -> None:
        while self._waiting and not self._is_taken:
            if not (granted := heapq.heappop(self._waiting)[2]).done():
                self._is_taken = True
                granted.set_result(None)
