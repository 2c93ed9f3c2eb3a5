"""Clients that share a slot of the master, on a clock that leaps."""

import asyncio
from contextlib import AsyncExitStack, asynccontextmanager
from functools import wraps

import pytest

from kopis.ports.dmr import HomebrewClient, HomebrewMaster, PortDown
from kopis.protocols.dmr import ShortData
from tests.support import leaping

HASTY, CENTRE, CONTROLLER = {"real_time": False}, {}, {"gives_way": True}


def message(source, size=50):
    """Of 50 bytes, it has the four bursts of an order."""
    return ShortData(source, 9, True, bytes([source]) * size)


def leaps(test):
    return wraps(test)(lambda: leaping.run(test()))


@asynccontextmanager
async def slot(*kinds):
    """Gives a list for when whose message is heard, and the clients."""
    heard = []

    async def listen(messages):
        async for each in messages:
            heard.append((round(leaping.now(), 2), each.source))

    async with AsyncExitStack() as stack:
        master = await stack.enter_async_context(HomebrewMaster("pw"))
        listener, *clients = [
            await stack.enter_async_context(HomebrewClient("127.0.0.1", master.port, peer, "pw", **kind))
            for peer, kind in enumerate([{}, *kinds], 1)
        ]
        listening = asyncio.create_task(listen(listener.listen()))
        yield heard, *clients
        await asyncio.sleep(20)
        listening.cancel()


async def send_at(moment, client, sent):
    await asyncio.sleep(moment)
    await client.send(sent)


@leaps
async def test_five_answers_at_once_are_all_lost():
    async with slot(*[CONTROLLER] * 5) as (heard, *controllers):
        await asyncio.gather(*(each.send(message(number)) for number, each in enumerate(controllers, 1)))
    assert heard == []


@leaps
async def test_a_sender_that_does_not_listen_destroys_an_answer_and_its_own_message():
    async with slot(CONTROLLER, HASTY) as (heard, controller, hasty):
        await asyncio.gather(controller.send(message(1)), send_at(0.2, hasty, message(2)))
    assert heard == []


@leaps
async def test_an_order_waits_for_an_answer_that_it_hears():
    async with slot(CONTROLLER, CENTRE) as (heard, controller, centre):
        await asyncio.gather(controller.send(message(1)), send_at(0.2, centre, message(2)))
    assert heard == [(0.36, 1), (0.84, 2)]


@leaps
async def test_an_order_sent_into_an_answer_that_it_could_not_yet_hear_is_sent_again():
    async with slot(CONTROLLER, CENTRE) as (heard, controller, centre):
        await asyncio.gather(controller.send(message(1)), send_at(0.1, centre, message(2)))
    assert heard == [(0.84, 2)]


@leaps
async def test_of_two_who_wait_the_centre_goes_first():
    async with slot(CONTROLLER, CONTROLLER, CENTRE) as (heard, first, second, centre):
        waiting = send_at(0.2, second, message(2)), send_at(0.3, centre, message(3))
        await asyncio.gather(first.send(message(1)), *waiting)
    assert [source for _, source in heard] == [1, 3, 2]


@leaps
async def test_a_jammed_slot_holds_an_order_for_a_second_and_a_half():
    async with slot(CONTROLLER, CENTRE) as (_, jammer, centre):
        jam = asyncio.create_task(jammer.send(message(1, size=1100)))
        await send_at(0.5, centre, message(2))
        assert leaping.now() == pytest.approx(0.5 + 1.5 + 0.24)
        await jam


@leaps
async def test_a_sender_that_was_frozen_does_not_finish_its_message():
    async with slot(CENTRE) as (heard, centre):
        asyncio.get_running_loop().call_later(0.1, leaping.stall, 2)
        with pytest.raises(PortDown, match="held up"):
            await centre.send(message(1))
    assert heard == []


@leaps
async def test_130_orders_overflow_the_queue_without_the_gap():
    async with slot(HASTY) as (heard, hasty):
        for _ in range(130):
            await hasty.send(message(1))
            await asyncio.sleep(0.24)
    assert len(heard) == 69


@leaps
async def test_the_client_leaves_the_gap():
    async with slot(CENTRE) as (heard, centre):
        for _ in range(130):
            await centre.send(message(1))
    assert heard == [(round(0.36 * count, 2), 1) for count in range(1, 131)]


@leaps
async def test_a_controller_drops_its_message_rather_than_break_into_a_jam():
    async with slot(CENTRE, CONTROLLER) as (heard, centre, controller):
        waiting = asyncio.create_task(send_at(0.5, controller, message(2)))
        for _ in range(20):
            await centre.send(message(1))
        assert waiting.done()
    assert [source for _, source in heard] == [1] * 20


@leaps
async def test_a_crowd_that_offers_twice_what_the_slot_carries_lets_most_orders_through():
    async def keep_reporting(place, controller):
        await asyncio.sleep(0.2 * place)
        for _ in range(6):
            await asyncio.gather(controller.send(message(2, size=66)), asyncio.sleep(6))

    async with slot(CENTRE, *[CONTROLLER] * 30) as (heard, centre, *crowd):
        orders = (send_at(2 + 3 * count, centre, message(1)) for count in range(10))
        await asyncio.gather(*orders, *(keep_reporting(*each) for each in enumerate(crowd)))
    assert [source for _, source in heard].count(1) == 7
