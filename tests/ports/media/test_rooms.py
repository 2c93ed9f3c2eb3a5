"""Who hears whom, on both engines."""

import asyncio

import pytest

from kopis.ports.media import EngineRefused, Leg, Room, Survey
from kopis.protocols.streams import AudioStream
from tests.ports.media.rig import ANNOUNCEMENT, CALLER, COLLEAGUE, DISPATCHER, hear, stream_of, until
from tests.support.rtp_phone import PCMU, tone


async def test_a_call_is_answered_joined_muted_and_held(rig):
    caller = await rig.call("caller", "call", CALLER)
    dispatcher = await rig.call("dispatcher", "", DISPATCHER, PCMU)
    colleague = await rig.call("colleague", "", COLLEAGUE)

    await rig.engine.move("dispatcher", "call")
    await hear({caller: {DISPATCHER}, dispatcher: {CALLER}, colleague: set()})

    await rig.engine.move("colleague", "call")
    await hear(
        {caller: {DISPATCHER, COLLEAGUE}, dispatcher: {CALLER, COLLEAGUE}, colleague: {CALLER, DISPATCHER}}
    )

    await rig.engine.move("dispatcher", "call", is_muted=True)
    await hear({caller: {COLLEAGUE}, dispatcher: {CALLER, COLLEAGUE}, colleague: {CALLER}})
    assert (await rig.engine.survey()).legs["dispatcher"] == Leg("call", is_muted=True, is_heard=True)

    await rig.room("aside")
    await rig.engine.move("dispatcher", "aside")
    await rig.engine.move("colleague", "aside")
    await hear({caller: set(), dispatcher: {COLLEAGUE}, colleague: {DISPATCHER}})

    await rig.engine.remove_room("aside")
    await hear({dispatcher: set(), colleague: set()})
    assert (await rig.engine.survey()).legs["colleague"] == Leg("", is_heard=True)

    await rig.engine.move("colleague", "call")
    await hear({caller: {COLLEAGUE}, dispatcher: set(), colleague: {CALLER}})

    await rig.engine.remove("colleague")
    await hear({caller: set()})
    assert set((await rig.engine.survey()).legs) == {"caller", "dispatcher"}


async def test_a_caller_who_sends_nothing_hears_the_announcement_until_it_is_stopped(rig):
    await rig.room("call")
    caller = rig.phone(CALLER)
    await rig.engine.add_phone("caller", "call", stream_of(caller))
    await rig.engine.play("call", "wait", tone(ANNOUNCEMENT, 0.3), repeats=True)
    await until(lambda: len(caller.packets) > 40)
    await hear({caller: {ANNOUNCEMENT}})
    assert await rig.engine.survey() == Survey({"caller": Leg("call")}, {"call": Room("wait", "wait")}, {})

    await rig.engine.play("call", "ring", tone(COLLEAGUE), repeats=True)
    await hear({caller: {COLLEAGUE}})

    await rig.engine.stop_playing("call")
    await hear({caller: set()})
    assert (await rig.engine.survey()).rooms == {"call": Room("", "ring")}


async def test_every_node_is_told_that_a_sound_has_ended(rig):
    async def wait_for_the_end(node):
        while (await node.survey()).rooms["call"] != Room("", "alarm"):
            await node.changed()

    await rig.room("call")
    await rig.engine.play("call", "alarm", tone(ANNOUNCEMENT, 0.6))
    async with asyncio.timeout(30):
        await asyncio.gather(wait_for_the_end(rig.engine), wait_for_the_end(rig.new_client()))


async def test_a_node_is_told_that_a_telephone_has_fallen_silent(rig):
    caller = await rig.call("caller", "call", CALLER)
    await until(lambda: rig.leg("caller", "is_heard"))
    caller.send_to(None)
    async with asyncio.timeout(30):
        while await rig.leg("caller", "is_heard"):
            await rig.engine.changed()


async def test_every_request_may_be_repeated(rig):
    caller = await rig.call("caller", "call", CALLER)
    dispatcher = rig.phone(DISPATCHER)
    addresses = set()
    for _ in range(2):
        await rig.room("call")
        addresses.add(address := await rig.engine.add_phone("dispatcher", "call", stream_of(dispatcher)))
        await rig.engine.retarget("dispatcher", stream_of(dispatcher))
        await rig.engine.move("dispatcher", "call")
        await rig.engine.stop_playing("call")
        await rig.engine.remove("nobody")
        await rig.engine.remove_room("nowhere")
        await rig.engine.erase_recording("nowhere")
    dispatcher.send_to(address)
    await hear({caller: {DISPATCHER}, dispatcher: {CALLER}})
    assert len(addresses) == 1


async def test_what_makes_no_sense_is_refused_and_changes_nothing(rig):
    await rig.room("call")
    await rig.engine.add_phone("caller", "call", None)
    engine, before = rig.engine, await rig.engine.survey()
    for request, cause in [
        (lambda: engine.move("nobody", "call"), "no leg nobody"),
        (lambda: engine.move("caller", "nowhere"), "no room nowhere"),
        (lambda: engine.add_phone("other", "nowhere", None), "no room nowhere"),
        (lambda: engine.retarget("nobody", AudioStream("127.0.0.1", 9)), "no leg nobody"),
        (lambda: engine.add_browser("desk", "call", "v=0"), "no encrypted sound"),
        (lambda: engine.play("nowhere", "wait", tone(400)), "no room nowhere"),
        (lambda: engine.play("call", "wait", bytes(2 * 8000 * 301)), "five minutes"),
        (lambda: engine.send_digits("caller", "1x"), "keys"),
        (lambda: engine.send_text("caller", "Haló"), "no text stream"),
        (lambda: engine.add_room("../call", is_recorded=True), "not a name"),
        (lambda: engine.read_recording("../call"), "not a name"),
    ]:
        with pytest.raises(EngineRefused, match=cause):
            await request()
    assert await engine.survey() == before
