"""The centre's channel and real controllers on the colliding master, on a clock that leaps."""

import asyncio
from contextlib import AsyncExitStack, asynccontextmanager, suppress
from dataclasses import replace
from types import SimpleNamespace

import pytest

from kopis.centre.db import database
from kopis.centre.warning.actions.network import keys, networks
from kopis.centre.warning.actions.network.questions import Question, Rank
from kopis.centre.warning.link.asking import Asker
from kopis.centre.warning.link.channel import Channel
from kopis.centre.warning.models import Device
from kopis.ports.dmr import HomebrewClient, HomebrewMaster
from kopis.protocols.jsvv import STOP, StatusQuery, layer2
from kopis.protocols.jsvv.service import KeySet
from tests.support import leaping
from tests.support.controller import ADDRESSES, KEYS, NETWORK, Site

FIVE = [1, 2, 3, 4, 5]
PROGRESS = layer2.ProgressQuery(STOP)


@pytest.fixture(autouse=True)
def no_database(monkeypatch):
    async def call(function, *_):
        return {keys.pairs_for: Network.pairs, networks.reserve_counters: 1}[function]

    monkeypatch.setattr(database, "call", call)
    monkeypatch.setattr(Network, "pairs", [KEYS.primary])


class Network:
    pairs = ()

    def __init__(self, client):
        self.channel = Channel(client, SimpleNamespace(region="CZ063", network_id=NETWORK))
        self.asker = Asker(self.channel, "CZ063", lambda: asyncio.sleep(0.6))
        self.sites, self.questions = {}, []

    async def ask(self, body):
        devices = [Device(pk=address, dmr_address=address) for address in FIVE]
        return await self.asker.ask(Question(body, devices, Rank.DEVICE, print), (1, 0))

    async def order(self, addresses):
        async with self.channel.turn(Rank.ORDER):
            await self.channel.send(STOP, layer2.Recipients.individual(*addresses), self.pairs, (1, 0))

    async def listen(self, messages):
        async for data in messages:
            message = layer2.open_from_controller(data.data, NETWORK, KEYS.primary, KEYS.backup)
            self.asker.hear(Device(pk=message.address), message)

    async def overhear(self, messages):
        async for data in messages:
            with suppress(layer2.Rejected):
                if (message := layer2.open_from_centre(data.data, NETWORK, KEYS.primary)).body != STOP:
                    self.questions.append(list(message.to.addresses))

    async def run_site(self, address, radio, is_old):
        site = self.sites[address] = Site(poll_period=60)
        moved = replace(site.controller.settings, addresses=replace(ADDRESSES, individual=address))
        site.carry_out(site.controller.change(moved, site.now))
        if is_old:
            site.controller._air.responder = answering_at_once(site.controller._air)
        heard = asyncio.Queue()
        passing = asyncio.create_task(pass_on(radio.listen(), heard))
        try:
            while True:
                data = None
                with suppress(TimeoutError):
                    async with asyncio.timeout(site.controller.next_deadline() - site.now + 0.001):
                        data = await heard.get()
                site.wait(leaping.now() - site.elapsed)
                if data:
                    site.hear(data)
                while site.sent:
                    pair = site.controller.settings.keys[site.controller.settings.active_keys]
                    await radio.send(layer2.short_data(site.sent.pop(0)[1], NETWORK, pair))
        finally:
            passing.cancel()


def answering_at_once(own):
    """As the last release does, orders included."""
    return lambda message: lambda answer: own.send(answer, message.counter)


async def pass_on(messages, queue):
    async for message in messages:
        queue.put_nowait(message.data)


@asynccontextmanager
async def network(new=(), old=()):
    async with AsyncExitStack() as stack:
        master = await stack.enter_async_context(HomebrewMaster("pw"))

        def client(peer, **kind):
            return stack.enter_async_context(HomebrewClient("127.0.0.1", master.port, peer, "pw", **kind))

        net = Network(centre := await client(100))
        jobs = [net.listen(centre.listen()), net.overhear((await client(101)).listen())]
        for address in [*new, *old]:
            radio = await client(address, gives_way=True, real_time=address in new)
            jobs.append(net.run_site(address, radio, address in old))
        tasks = [asyncio.create_task(job) for job in jobs]
        await asyncio.sleep(0)
        yield net
        await asyncio.sleep(5)
        assert all(task.cancel() for task in tasks)


@pytest.mark.parametrize(
    "question", [PROGRESS, StatusQuery(), layer2.Query.STATE, layer2.LogQuery()], ids=str
)
def test_five_controllers_answer_one_question(question):
    async def story():
        async with network(new=FIVE) as net:
            assert sorted(await net.ask(question)) == FIVE
        assert net.questions == [FIVE]

    leaping.run(story())


def test_a_controller_is_asked_alone_before_it_counts_as_silent():
    async def story():
        async with network(new=[1, 2, 4, 5]) as net:
            assert sorted(await net.ask(PROGRESS)) == [1, 2, 4, 5]
        assert net.questions == [FIVE, [3]]

    leaping.run(story())


def test_older_controllers_collide_once_and_are_then_asked_alone():
    async def story():
        async with network(new=[4, 5], old=[1, 2, 3]) as net:
            for _ in range(2):
                assert sorted(await net.ask(PROGRESS)) == FIVE
        assert net.questions == [FIVE, [1], [2], [3], [4, 5], [1], [2], [3]]

    leaping.run(story())


def test_the_answers_of_older_controllers_do_not_destroy_the_next_order():
    async def story():
        async with network(old=FIVE) as net:
            for count in range(20):
                await net.order(FIVE[: 1 + count % 5])
        assert [len(net.sites[address].orders) for address in FIVE] == [20, 16, 12, 8, 4]

    leaping.run(story())


@pytest.mark.parametrize(("question", "longest_wait"), [(PROGRESS, 0.86), (StatusQuery(), 0.92)], ids=str)
@pytest.mark.parametrize("moment", [0.85 + 0.23 * step for step in range(20)], ids="{:.2f}".format)
def test_stop_breaks_into_a_round_at_the_next_pause_and_no_answer_is_missed(question, longest_wait, moment):
    async def story():
        async with network(new=FIVE) as net:
            asking = asyncio.create_task(net.ask(question))
            await asyncio.sleep(moment)
            await net.order([4, 5])
            assert sorted(await asking) == FIVE
        [(heard_at, _)] = net.sites[5].orders
        assert heard_at - moment <= longest_wait + 0.37

    leaping.run(story())


def test_a_question_under_two_pairs_of_keys_gets_a_round_under_each(monkeypatch):
    async def story():
        async with network(new=FIVE) as net:
            for address in (2, 5):
                site = net.sites[address]
                switched = replace(site.controller.settings, active_keys=KeySet.BACKUP)
                site.carry_out(site.controller.change(switched, site.now))
            assert sorted(await net.ask(PROGRESS)) == FIVE
        assert net.questions == [FIVE]

    monkeypatch.setattr(Network, "pairs", [KEYS.primary, KEYS.backup])
    leaping.run(story())


def test_the_time_of_an_early_answer_runs_on_until_the_question_is_settled():
    async def story():
        async with network(new=[1]) as net:
            answers = await net.ask(PROGRESS)
            site = net.sites[1]
            site.wait(leaping.now() - site.elapsed)
            assert site.elapsed > 15
            assert answers[1].time == pytest.approx(site.controller.details.time, abs=1)

    leaping.run(story())
