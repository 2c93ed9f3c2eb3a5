import asyncio
import fcntl
import os
import struct
import termios
import threading

import gpiozero
import numpy as np
import pytest
from gpiozero.pins.mock import MockFactory

from kopis.ports.audio import InvalidPort, PortDown, audio_port
from kopis.ports.transmitter import ChannelBusy, TimeLimit, Transmitter, push_to_talk
from kopis.protocols.audio import RATE, silence, to_pcm
from tests.support.air import Radio, eventually

BEEP = np.full(RATE // 50, 0.5, np.float32)


class Station:
    """An audio port and a push-to-talk pin that note what is done to them."""

    name = "The test radio"
    connected = True
    level = 0.0

    def __init__(self):
        self.events = []
        self.released = threading.Event()

    def switch(self, keyed):
        self.events.append("key" if keyed else "release")
        if not keyed:
            self.released.set()

    async def play(self, samples):
        self.events.append(float(samples.max()))
        await self.meanwhile()

    async def meanwhile(self):
        await asyncio.sleep(0)

    def transmitter(self, **options):
        return Transmitter(self, self, **options)


@pytest.fixture
def station():
    return Station()


async def test_lead_and_tail_surround_the_audio_on_the_wire(station):
    async with Radio() as radio, audio_port(radio.url) as port:
        await eventually(lambda: port.connected)
        assert await Transmitter(port, station, lead_time=0.1, tail_time=0.02).send(BEEP)
        await eventually(
            lambda: radio.received == to_pcm(np.concatenate([silence(0.1), BEEP, silence(0.02)]))
        )
    assert station.events == ["key", "release"]


async def test_a_stream_is_keyed_once_and_arrives_whole(station):
    async def pieces():
        for _ in range(3):
            yield BEEP

    async with Radio() as radio, audio_port(radio.url) as port:
        await eventually(lambda: port.connected)
        await Transmitter(port, station).stream(pieces(), time_limit=60)
        await eventually(lambda: radio.received == 3 * to_pcm(BEEP))
    assert station.events == ["key", "release"]


async def test_a_port_hears_a_busy_channel_but_not_a_mere_offset():
    async with Radio() as radio, audio_port(radio.url) as port:
        audio = port.listen()
        await radio.say(to_pcm(BEEP))
        await anext(audio)
        assert port.level == 0
        await radio.say(to_pcm(np.resize([0.1, -0.1], 20 * RATE)))
        await eventually(lambda: port.level == pytest.approx(0.1, abs=0.01))
        await eventually(lambda: port.level == 0)


async def test_a_routine_transmission_waits_for_a_clear_channel(station):
    station.level = 0.3
    sending = asyncio.create_task(station.transmitter().send(BEEP))
    await asyncio.sleep(0.1)
    assert station.events == []
    station.level = 0.01
    assert await sending
    assert station.events == ["key", 0.5, "release"]


async def test_on_a_jammed_channel_routine_gives_up_and_a_warning_goes_out(station):
    station.level = 0.3
    transmitter = station.transmitter(routine_wait=0.1, urgent_wait=0.05)
    routine = asyncio.create_task(transmitter.send(BEEP / 2))
    assert await transmitter.send(BEEP, urgent=True)
    with pytest.raises(ChannelBusy, match=r"stayed busy for 0\.1 s"):
        await routine
    assert station.events == ["key", 0.5, "release"]


async def test_a_warning_overtakes_those_that_wait_and_none_overlap(station):
    transmitter = station.transmitter()
    await asyncio.gather(
        transmitter.send(BEEP / 4), transmitter.send(BEEP / 2), transmitter.send(BEEP, urgent=True)
    )
    assert station.events == ["key", 0.125, "release", "key", 0.5, "release", "key", 0.25, "release"]


async def test_what_is_withdrawn_while_it_waits_is_never_keyed(station):
    async def channel_still_busy():
        return bool(station.level)

    station.level = 0.3
    sending = asyncio.create_task(station.transmitter().send(BEEP, still_wanted=channel_still_busy))
    await asyncio.sleep(0.05)
    station.level = 0
    assert not await sending
    assert station.events == []


async def test_nothing_is_keyed_for_audio_over_the_limit_or_a_port_that_is_down(station):
    with pytest.raises(TimeLimit, match="over the limit of 1 s"):
        await station.transmitter(time_limit=1).send(silence(0.9))
    station.connected = False
    with pytest.raises(PortDown):
        await station.transmitter().send(BEEP)
    assert station.events == []


async def test_a_port_that_hangs_is_cut_off(station):
    station.meanwhile = asyncio.Future
    with pytest.raises(TimeLimit, match="cut off"):
        await station.transmitter(time_limit=0.25).send(BEEP)
    assert station.events[-1] == "release"


async def test_the_key_is_released_even_while_the_event_loop_hangs(station):
    async def hang():
        assert station.released.wait(30)
        await asyncio.Future()

    station.meanwhile = hang
    with pytest.raises(TimeLimit):
        await station.transmitter(time_limit=0.25).send(BEEP)


async def test_the_key_is_released_when_the_sender_is_cancelled(station):
    station.meanwhile = asyncio.Future
    sending = asyncio.create_task(station.transmitter().send(BEEP))
    await eventually(lambda: station.events)
    sending.cancel()
    await asyncio.wait([sending])
    assert station.events == ["key", 0.5, "release"]


@pytest.fixture
def terminal():
    ends = os.openpty()
    yield ends[1]
    for end in ends:
        os.close(end)


@pytest.mark.parametrize(("kind", "bit"), [("rts", termios.TIOCM_RTS), ("dtr", termios.TIOCM_DTR)])
def test_a_serial_pin_is_raised_only_while_keyed(terminal, monkeypatch, kind, bit):
    raised = termios.TIOCM_RTS | termios.TIOCM_DTR

    def modem_lines(line, request, argument):  # a pseudo-terminal has none
        nonlocal raised
        (bits,) = struct.unpack("i", argument)
        raised = {termios.TIOCMBIS: raised | bits, termios.TIOCMBIC: raised & ~bits}[request]

    monkeypatch.setattr(fcntl, "ioctl", modem_lines)
    pin = push_to_talk(f"{kind}:{os.ttyname(terminal)}")
    assert raised == 0
    assert termios.tcgetattr(terminal)[2] & termios.HUPCL
    pin.switch(True)
    assert raised == bit
    pin.switch(False)
    assert raised == 0
    pin.close()


def test_a_device_without_the_pins_is_named(terminal, tmp_path):
    with pytest.raises(PortDown, match="not a serial port with RTS and DTR"):
        push_to_talk(f"rts:{os.ttyname(terminal)}")
    with pytest.raises(PortDown, match="no such file"):
        push_to_talk(f"dtr:{tmp_path}/unplugged")


@pytest.mark.parametrize(("spec", "at_rest"), [("gpio:17", False), ("gpio:17:inverted", True)])
def test_a_gpio_pin_starts_released(monkeypatch, spec, at_rest):
    monkeypatch.setattr(gpiozero.Device, "pin_factory", board := MockFactory())
    pin = push_to_talk(spec)
    assert board.pin(17).state == at_rest
    pin.switch(True)
    assert board.pin(17).state != at_rest
    pin.close()


@pytest.mark.parametrize(
    ("spec", "cause"), [("cts:x", "write rts:DEVICE"), ("rts:x:inverted", "in hardware")]
)
def test_a_misnamed_pin_is_refused(spec, cause):
    with pytest.raises(InvalidPort, match=cause):
        push_to_talk(spec)
