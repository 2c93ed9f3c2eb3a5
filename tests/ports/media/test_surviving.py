"""Recordings, and the death of a node or of an engine, on both engines."""

import asyncio
import signal
from dataclasses import replace

import pytest

from kopis.ports.media import EmbeddedEngine, EngineDown, JanusEngine, Leg, Room, Survey
from tests.ports.media.rig import ANNOUNCEMENT, CALLER, COLLEAGUE, DISPATCHER, hear, only_janus, until
from tests.support.rtp_phone import tone, tones_in


async def is_recorded(rig, tones):
    async def last_tones():
        return tones_in((await rig.recording("call"))[-3200:])

    await until(last_tones, tones)


async def test_a_recording_holds_all_but_the_muted_and_is_read_while_it_grows(rig):
    await rig.room("call", is_recorded=True)
    await rig.call("caller", "call", CALLER)
    await rig.call("dispatcher", "call", DISPATCHER)
    await rig.call("elsewhere", "unrecorded", COLLEAGUE)
    await rig.engine.play("call", "wait", tone(ANNOUNCEMENT), repeats=True)
    await is_recorded(rig, {CALLER, DISPATCHER, ANNOUNCEMENT})
    beginning = await rig.recording("call")

    await rig.engine.stop_playing("call")
    await rig.engine.move("dispatcher", "call", is_muted=True)
    await is_recorded(rig, {CALLER})

    await rig.engine.remove_room("call")
    whole = await rig.recording("call")
    assert whole.startswith(beginning)
    assert await rig.engine.read_recording("call", 100) == whole[100:]
    assert await rig.engine.read_recording("unrecorded") == b""
    await asyncio.sleep(0.3)
    assert await rig.recording("call") == whole

    await rig.engine.erase_recording("call")
    assert await rig.recording("call") == b""


async def test_another_node_finds_the_call_and_carries_on(rig):
    caller, dispatcher = await rig.call("caller", "call", CALLER), await rig.call("desk", "", DISPATCHER)
    await rig.engine.move("desk", "", is_muted=True)
    await rig.engine.play("call", "wait", tone(ANNOUNCEMENT), repeats=True)
    await rig.engine.close()

    node = rig.new_client()
    legs = {"caller": Leg("call", is_heard=True), "desk": Leg("", is_muted=True, is_heard=True)}
    await until(node.survey, Survey(legs, {"call": Room("wait", "wait")}, {}))
    await node.stop_playing("call")
    await node.move("desk", "call")
    await hear({caller: {DISPATCHER}, dispatcher: {CALLER}})


async def test_a_dead_engine_is_down_and_comes_back_empty_with_its_recordings(rig):
    async def watch():
        while True:
            await rig.engine.changed()

    await rig.room("call", is_recorded=True)
    await rig.call("caller", "call", CALLER)
    await is_recorded(rig, {CALLER})
    before, watching = await rig.recording("call"), asyncio.create_task(watch())

    rig.mixer.kill()
    try:
        for request in (watching, rig.engine.survey(), rig.engine.move("caller", "")):
            with pytest.raises(EngineDown, match="is down"):
                await request
    finally:
        rig.mixer.start()
    assert await rig.engine.survey() == Survey({}, {}, {})
    await rig.engine.remove("caller")

    await rig.room("call", is_recorded=True)
    await rig.call("called-back", "call", COLLEAGUE)
    await is_recorded(rig, {COLLEAGUE})
    assert (await rig.recording("call")).startswith(before)


async def test_an_engine_that_hangs_is_down_until_it_goes_on(rig):
    await rig.room("call")
    await rig.engine.changed()
    rig.mixer.process.send_signal(signal.SIGSTOP)
    try:
        results = await asyncio.gather(rig.engine.survey(), rig.engine.changed(), return_exceptions=True)
    finally:
        rig.mixer.process.send_signal(signal.SIGCONT)
    assert [type(result) for result in results] == [EngineDown, EngineDown]
    assert (await rig.engine.survey()).rooms == {"call": Room()}


@only_janus
async def test_a_file_that_janus_cannot_write_is_told(rig):
    async def fault():
        return (await rig.engine.survey()).rooms["lost"].recording_fault

    await rig.room("call", is_recorded=True)
    (rig.janus.folder / "recordings" / "lost.0.wav").symlink_to(rig.janus.folder / "no" / "folder")
    await rig.room("lost", is_recorded=True)
    await until(fault, "Janus can't write its file")
    assert (await rig.engine.survey()).rooms["call"] == Room()


@only_janus
async def test_a_wrong_secret_is_named(rig):
    with pytest.raises(EngineDown, match="another secret"):
        await JanusEngine(replace(rig.janus, secret="wrong"), EmbeddedEngine(rig.embedded)).survey()


@only_janus
async def test_the_telephones_are_gone_with_rtpengine(rig):
    await rig.call("caller", "call", CALLER)
    rig.programs["rtpengine"].kill()
    try:
        with pytest.raises(EngineDown, match="rtpengine"):
            await rig.engine.survey()
    finally:
        rig.programs["rtpengine"].start()
    assert (await rig.engine.survey()).legs == {}

    caller, dispatcher = await rig.call("caller", "call", CALLER), await rig.call("desk", "call", DISPATCHER)
    await hear({caller: {DISPATCHER}, dispatcher: {CALLER}})
