"""A telephone's leg, on both engines."""

import asyncio
import socket
import struct
from dataclasses import replace

import pytest

from kopis.ports.media import Text
from kopis.protocols.streams import TextStream
from tests.ports.media.rig import CALLER, COLLEAGUE, DISPATCHER, hear, only_embedded, stream_of, until
from tests.support.rtp_phone import PCMA, PCMU, tones_in


async def test_an_outgoing_call_learns_its_far_end_later_and_then_moves(rig):
    dispatcher = await rig.call("dispatcher", "call", DISPATCHER)
    address = await rig.engine.add_phone("called", "call", None)
    first, second = rig.phone(CALLER, PCMU), rig.phone(COLLEAGUE, PCMA)

    await rig.engine.retarget("called", stream_of(first))
    first.send_to(address)
    await hear({dispatcher: {CALLER}, first: {DISPATCHER}})

    await rig.engine.retarget("called", stream_of(second))
    second.send_to(address)
    await hear({dispatcher: {COLLEAGUE}, first: set(), second: {DISPATCHER}})


async def test_a_telephone_that_wants_no_sound_gets_none_and_is_still_heard(rig):
    caller, dispatcher = await rig.call("caller", "call", CALLER), await rig.call("desk", "call", DISPATCHER)
    await hear({caller: {DISPATCHER}})
    await rig.engine.retarget("caller", stream_of(caller, wants_sound=False))
    await hear({caller: set(), dispatcher: {CALLER}})
    await rig.engine.retarget("caller", stream_of(caller))
    await hear({caller: {DISPATCHER}, dispatcher: {CALLER}})


async def test_a_telephone_behind_a_nat_is_answered_where_it_is(rig):
    dispatcher = await rig.call("dispatcher", "call", DISPATCHER)
    private, public = rig.phone(0, host="127.0.0.2"), rig.phone(CALLER)
    public.send_to(await rig.engine.add_phone("caller", "call", stream_of(private)))
    await hear({public: {DISPATCHER}, dispatcher: {CALLER}})


async def test_a_stranger_and_rubbish_do_not_get_into_a_call(rig):
    caller, dispatcher = await rig.call("caller", "call", CALLER), await rig.call("desk", "call", DISPATCHER)
    await hear({dispatcher: {CALLER}})
    address = await rig.engine.add_phone("caller", "call", None)
    stranger = rig.phone(COLLEAGUE, host="127.0.0.2")
    stranger.send_to(address)
    with socket.socket(type=socket.SOCK_DGRAM) as udp:
        for rubbish in (b"", b"\x80", b"\x9f\x08" + bytes(10), b"\xa0\x08" + b"\xff" * 20, bytes(9000)):
            udp.sendto(rubbish, address)
    since = len(dispatcher.packets)
    await until(lambda: len(dispatcher.packets) > since + 25)
    await hear({caller: {DISPATCHER}, dispatcher: {CALLER}})
    assert stranger.packets == []


@pytest.mark.parametrize(
    "line",
    [{"milliseconds": 10}, {"milliseconds": 30}, {"milliseconds": 40}, {"loss": 0.05, "jitter": 0.05}],
    ids=str,
)
async def test_sound_gets_through_in_any_packets_and_over_a_bad_line(rig, line):
    dispatcher = await rig.call("dispatcher", "call", DISPATCHER)
    await rig.call("caller", "call", CALLER, **line)
    await until(lambda: len(dispatcher.packets) > 30 and CALLER in tones_in(dispatcher.sound()[-9600:], 0.8))


async def test_digits_go_out_as_events(rig):
    called = await rig.call("called", "call", CALLER)
    await until(lambda: len(called.packets) > 5)
    await rig.engine.send_digits("called", "11#0")
    await until(called.keys, "11#0")


async def test_digits_go_out_as_tones_if_the_telephone_takes_no_events(rig):
    await rig.room("call")
    called = rig.phone(CALLER)
    called.send_to(await rig.engine.add_phone("called", "call", stream_of(called, digits=None)))
    await until(lambda: len(called.packets) > 5)
    await rig.engine.send_digits("called", "1")
    await until(lambda: tones_in(called.sound(), 0.001) >= {700, 1200})  # 697 Hz and 1209 Hz
    assert called.keys() == ""


@only_embedded
async def test_the_digits_that_a_telephone_keys_are_told_once_each(rig):
    member = await rig.call("member", "call", CALLER, jitter=0.03)
    member.press("11*2")
    async with asyncio.timeout(30):
        while not (digits := await rig.leg("member", "digits")).endswith("2"):
            await rig.engine.changed()
    assert digits == "11*2"


async def test_text_goes_both_ways_without_sound(rig):
    async def text():
        return (await rig.engine.survey()).texts["caller"]

    def plain_text():
        return b"".join(payload for _, kind, _, payload in caller.packets if kind == 98).decode("utf-8-sig")

    caller = rig.phone(0)
    stream = TextStream(*caller.address, t140=98, red=100)
    address = await rig.engine.add_text("caller", stream)
    with socket.socket(type=socket.SOCK_DGRAM) as udp:
        udp.sendto(
            struct.pack("!BBHII", 128, 100, 7, 600, 1) + bytes.fromhex("E2096001E204B00162486FC599"), address
        )
        await until(text, Text("Hoř"))

    await until(lambda: caller.packets and caller.packets[0][1] == 100)
    assert await rig.engine.add_text("caller", replace(stream, red=None)) == address
    for whole in ("Kde", "Kde", "Kde hoří?"):
        await rig.engine.send_text("caller", whole)
    await until(plain_text, "Kde hoří?")
    assert await text() == Text("Hoř", sent=9)
