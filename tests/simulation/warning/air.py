"""The two radio layers of a region, in place of the centre's ports. They take real air time."""

import asyncio
import math

from kopis.ports.dmr import HomebrewClient, PortDown
from kopis.protocols import dmr, pocsag

_LEAD, _TAIL = 0.15, 0.05


class Port:
    def __init__(self, posts):
        self.posts = posts
        self.connected = True

    async def __aenter__(self):
        return self

    async def __aexit__(self, *_):
        pass

    def require_up(self):
        if not self.connected:
            raise PortDown("the master is dead")


class Pocsag(Port):
    """A station, its audio port and its transmitter in one. The "audio" is the list of pages."""

    def __init__(self, posts):
        super().__init__(posts)
        self.port = self.transmitter = self

    async def send(self, pages, *, urgent, still_wanted=None):
        if still_wanted and not await still_wanted():
            return False
        self.require_up()
        seconds = pocsag.air_time(pages)
        await asyncio.sleep(_LEAD + seconds / 2)
        for page in pages:
            await asyncio.sleep(seconds / 2 / len(pages))
            self.require_up()
            for post in self.posts:
                if page.address in post.pocsag:
                    post.hear_page(page)
        await asyncio.sleep(_TAIL)
        return True


class Dmr(Port):
    """A repeater's time slot, and the centre's client on it."""

    def __init__(self, posts, loop):
        super().__init__(posts)
        self.loop, self.transfers, self.lost = loop, [], []
        self._slot, self._inbox = dmr.Slot(), asyncio.Queue()
        self._radios = {post: _Radio(self, gives_way=True) for post in posts}
        self._own = _Radio(self, gives_way=False)
        self.send = self._own.send

    def listen(self):
        self._inbox = inbox = asyncio.Queue()

        async def messages():
            while True:
                yield await inbox.get()

        return messages()

    def answer(self, post, message):
        self.loop.create_task(self._radios[post].send(message))

    def offer(self, sender, message):
        if sender is self._own:
            self.require_up()
        transfer = self._slot.offer(message, self.loop.time())
        first_heard_at = transfer.heard_at - dmr.air_time(message) + dmr.BURST_SECONDS
        self.transfers = [*self.transfers[-8:], (sender, first_heard_at, transfer.heard_at)]
        self.loop.call_at(transfer.heard_at, self._arrive, sender, transfer, message)

    def _arrive(self, sender, transfer, message):
        if transfer.is_lost:
            self.lost.append((self.loop.time(), sender is self._own))
        elif self.connected and sender is self._own:
            for post in self.posts:
                post.hear_message(message)
        elif self.connected:
            self._inbox.put_nowait(message)


class _Radio(HomebrewClient):
    """The real client's way of waiting for the slot, with whole messages in place of datagrams."""

    def __init__(self, air, gives_way):
        super().__init__("127.0.0.1", 1, 1, "", gives_way=gives_way)
        self._air = air

    @property
    def _heard_at(self):
        now = self._air.loop.time()
        others = (
            min(now, last)
            for sender, first, last in self._air.transfers
            if sender is not self and first <= now
        )
        return max(others, default=-math.inf)

    @_heard_at.setter
    def _heard_at(self, value):
        pass

    def _require_up(self):
        pass

    async def _stay_up(self, dropped, until):
        await asyncio.sleep(max(until - self._air.loop.time(), 0))

    async def _transmit(self, message, dropped):
        self._air.offer(self, message)
        heard_before = self._heard_at
        self._sent_until = self._air.loop.time() + dmr.air_time(message)
        await self._stay_up(dropped, self._sent_until - dmr.BURST_SECONDS)
        has_collided = self._heard_at != heard_before
        await self._stay_up(dropped, self._sent_until)
        return has_collided
