"""A region's channel on layer 2, which carries one message at a time, the gravest first."""

import asyncio
import heapq
import math
from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager
from itertools import count

from django.utils import timezone

from kopis.centre.config import DmrLink
from kopis.centre.db import database
from kopis.centre.warning.actions.network import networks
from kopis.centre.warning.actions.network.questions import Rank
from kopis.ports.dmr import HomebrewClient
from kopis.protocols.jsvv import AddressType, Order, layer2
from kopis.protocols.jsvv.service import KeyPair

# A controller holds its reports back once it has heard an order. One that was already waiting for the slot
# speaks after the first order of a run, and the next order must hear it begin.
_AFTER_FIRST_ORDER_SECONDS = 0.78
_RUN_ENDS_AFTER_SECONDS = 1.5


class Channel:
    """Made anew for each term of duty, so that its counters are ahead of any other master's."""

    def __init__(self, client: HomebrewClient, link: DmrLink) -> None:
        self._client = client
        self._link = link
        self._counter = self._counters_left = 0
        self._is_taken = False
        self._waiting: list[tuple[Rank, int, asyncio.Future[None]]] = []
        self._arrivals = count()
        self._ordered_at = self._free_at = -math.inf
        self.news = asyncio.Event()
        """Wakes the one who holds the channel for answers: one has come, or an order waits."""

    @property
    def order_waits(self) -> bool:
        return any(rank is Rank.ORDER and not granted.done() for rank, _, granted in self._waiting)

    @asynccontextmanager
    async def turn(self, rank: Rank) -> AsyncIterator[None]:
        """All waiting for answers is over when it begins, so a check made within it stays fresh."""
        granted = asyncio.get_running_loop().create_future()
        heapq.heappush(self._waiting, (rank, next(self._arrivals), granted))
        self._grant()
        self.news.set()
        try:
            await granted
            await self._let_controllers_begin()
            yield
        finally:
            if granted.done() and not granted.cancelled():
                self._is_taken = False
                self._grant()

    def has_counters(self, count: int) -> bool:
        return self._counters_left >= count

    async def reserve_counters(self, count: int) -> None:
        """Within a turn, so that the next `count` messages need not wait for the database."""
        if not self.has_counters(count):
            self._counter = await database.call(networks.reserve_counters, self._link.region)
            self._counters_left = networks.COUNTERS_AT_ONCE - 1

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
            await self._let_controllers_begin()
            counter = await self._next_counter()
            if references is not None:
                references.add(counter)
            message = layer2.FromCentre(counter, int(timezone.now().timestamp()), to, body, *origin)
            await self._client.send(layer2.short_data(message, self._link.network_id, pair))
            if isinstance(body, Order):
                self._note_order(to)

    def _note_order(self, to: layer2.Recipients) -> None:
        now = asyncio.get_running_loop().time()
        if now > self._ordered_at + _RUN_ENDS_AFTER_SECONDS:
            self._free_at = now + _AFTER_FIRST_ORDER_SECONDS
        elif to.kind is AddressType.INDIVIDUAL:
            self._free_at = now + layer2.AFTER_ORDER_SECONDS
        self._ordered_at = now

    async def _let_controllers_begin(self) -> None:
        """The client then hears whoever has begun, and waits for their end."""
        if (left := self._free_at - asyncio.get_running_loop().time()) > 0:
            await asyncio.sleep(left)

    async def _next_counter(self) -> int:
        await self.reserve_counters(1)
        self._counters_left -= 1
        self._counter = layer2.next_counter(self._counter, timezone.now().timestamp())
        return self._counter

    def _grant(self) -> None:
        while self._waiting and not self._is_taken:
            if not (granted := heapq.heappop(self._waiting)[2]).done():
                self._is_taken = True
                granted.set_result(None)
