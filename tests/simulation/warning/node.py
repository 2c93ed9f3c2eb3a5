"""The centre's own masters and deadlines, on the moved clock and the simulated air."""

import asyncio
from contextlib import ExitStack, contextmanager, suppress
from datetime import timedelta
from functools import partial
from types import SimpleNamespace
from unittest.mock import patch

from django.db.models import Min

from kopis.centre.config import DmrLink, PocsagLink
from kopis.centre.db import live
from kopis.centre.runtime import air, deadlines, leases, link_health, outbox
from kopis.centre.warning.actions.network import networks, questions
from kopis.centre.warning.actions.orders import proof
from kopis.centre.warning.link import asking, channel, duty, layer1, layer2
from kopis.centre.warning.models import Delivery, Master
from kopis.errors import KopisError
from tests.simulation.clock import EPOCH, NEVER, moved_clock


class Node:
    """`ports` has the `Pocsag` or `Dmr` of each region and layer."""

    def __init__(self, loop):
        self.loop, self.ports = loop, {}
        self.has_checks = False  # only a test of the system makes one fall due within a story
        self._tasks, self._switched, self._alarm_clock = [], asyncio.Event(), {}

    @property
    def is_up(self):
        return bool(self._tasks)

    def start(self):
        if self._tasks:
            return
        jobs = [partial(deadlines.keep, lane) for lane in deadlines.LANES]
        for region, layer in self.ports:
            where = {"region": region, "network_id": int(region[-2:])}
            if layer == 1:
                master = layer1.PocsagMaster(PocsagLink(**where, audio="tcp://127.0.0.1:1"), is_spare=False)
            else:
                master = layer2.DmrMaster(DmrLink(**where, password=region), is_spare=False)
                networks.take_duty(networks.enrol(f"Voice {region}", region, Master.VOICE, None))
            jobs.append(master.keep)
        self._tasks = [self.loop.create_task(job()) for job in jobs]

    def stop(self):
        self.loop.end(self._tasks)
        self._tasks = []

    def check(self):
        for task in self._tasks:
            if task.done():
                task.result()

    def switch(self, port, *, is_up):
        port.connected = is_up
        self._switched.set()
        self._switched = asyncio.Event()

    async def serve(self, name, health, is_up, work):
        """In place of a lease, which one node has no rival for."""
        while True:
            while not is_up():
                await self._switched.wait()
            term, lost = asyncio.ensure_future(work()), asyncio.ensure_future(self._until_down(is_up))
            try:
                await asyncio.wait([term, lost], return_when=asyncio.FIRST_COMPLETED)
            finally:
                term.cancel()
                lost.cancel()
                await asyncio.wait([term, lost])
            with suppress(KopisError, asyncio.CancelledError):
                term.result()

    def next_question(self, region, real=layer2.next_question):
        """In place of polling, the master is woken when a question falls due."""
        if not (question := real(region) if self.has_checks else proof.next_question(region)):
            due = Delivery.objects.filter(state="sent").aggregate(at=Min("ask_at"))["at"]
            if timer := self._alarm_clock.pop(region, None):
                timer.cancel()
            if due:
                at = max(due.timestamp() - EPOCH + 0.01, self.loop.time() + 1)
                self._alarm_clock[region] = self.loop.call_at(at, live.announce, questions.TOPIC)
        return question

    def put_parcels(self, parcels, real=outbox.put_parcels):
        """In place of polling, the master is woken when a parcel that must wait is due."""
        real(parcels)
        for at, route in {(parcel.available_at.timestamp() - EPOCH, parcel.route) for parcel in parcels}:
            if at > self.loop.time():
                self.loop.call_at(at + 0.01, live.announce, f"_outbox:{route}")

    async def _until_down(self, is_up):
        while is_up():
            await self._switched.wait()


async def _hear_nothing(port):
    await asyncio.Future()
    yield


async def _in_place(function, *args):
    return function(*args)


@contextmanager
def running():
    with moved_clock([asking, channel, duty, layer1, layer2]) as loop, ExitStack() as stack:
        node = Node(loop)
        for change in (
            (leases, "serve", node.serve),
            (outbox, "put_parcels", node.put_parcels),
            (link_health, "watch", link_health.LinkHealth),
            (Master, "TERM", timedelta(seconds=NEVER)),
            (duty, "_RENEW_SECONDS", NEVER),
            (air, "station", lambda link, health: node.ports[link.region, 1]),
            (asyncio, "to_thread", _in_place),
            (layer1, "pocsag", SimpleNamespace(encode=list)),
            (layer1, "pages_on", _hear_nothing),
            (layer2, "HomebrewClient", lambda host, port, peer, password, **_: node.ports[password, 2]),
            (layer2, "next_question", node.next_question),
        ):
            stack.enter_context(patch.object(*change))
        try:
            yield node
        finally:
            node.stop()
