"""The two radio layers of a region, in place of the centre's ports. They take real air time."""

import asyncio
from dataclasses import dataclass

from kopis.ports.dmr import PortDown
from kopis.protocols import dmr, pocsag

_LEAD, _TAIL = 0.15, 0.05
_GAP = 0.12  # the two idle bursts that a repeater adds to each message
_NOTICED_AFTER = 0.08  # until a listener has heard another's first burst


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


@dataclass
class _Transfer:
    sender: object
    start: float
    end: float
    is_lost: bool = False


class Dmr(Port):
    """One time slot, and the centre's client on it. Transfers that overlap are both lost."""

    def __init__(self, posts, loop):
        super().__init__(posts)
        self.collisions = 0
        self._loop = loop
        self._transfers = []
        self._inbox = asyncio.Queue()
        self._sending = {}

    async def send(self, message):
        await self._transfer(self, message)

    def listen(self):
        self._inbox = inbox = asyncio.Queue()

        async def messages():
            while True:
                yield await inbox.get()

        return messages()

    def answer(self, post, message):
        async def in_turn():
            async with self._sending.setdefault(post.name, asyncio.Lock()):
                await self._transfer(post, message)

        self._loop.create_task(in_turn())

    async def _transfer(self, sender, message):
        while (wait := self._busy_until() - self._loop.time()) > 1e-4:  # noqa: ASYNC110
            await asyncio.sleep(wait)
        if sender is self:
            self.require_up()
        now, seconds = self._loop.time(), dmr.air_time(message)
        own = _Transfer(sender, now, now + seconds + _GAP)
        self._transfers = [other for other in self._transfers if other.end > now + 1e-4]
        for other in self._transfers:
            other.is_lost = own.is_lost = True
            self.collisions += 1
        self._transfers.append(own)
        self._loop.call_later(seconds, self._arrive, own, message)
        await asyncio.sleep(seconds + _GAP)

    def _busy_until(self):
        now = self._loop.time()
        return max((each.end for each in self._transfers if each.start + _NOTICED_AFTER <= now), default=0)

    def _arrive(self, transfer, message):
        if transfer.is_lost or not self.connected:
            return
        if transfer.sender is self:
            for post in self.posts:
                post.hear_message(message)
        else:
            self._inbox.put_nowait(message)
