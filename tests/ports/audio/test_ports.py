import asyncio
import sys
import threading
from types import SimpleNamespace

import numpy as np
import pytest

from kopis.ports.audio import InvalidPort, PortDown, audio_port
from kopis.protocols import selcall
from kopis.protocols.audio import silence, to_pcm
from kopis.protocols.selcall import Call, Standard
from tests.support.air import Radio, eventually, first_decoded
from tests.support.commands import free_port

TONES = selcall.encode("69121", Standard.EEA)


async def first_call(audio):
    return await first_decoded(audio, selcall.Decoder(Standard.EEA))


@pytest.mark.parametrize(
    "spec", ["", "file:", "udp://127.0.0.1:1", "tcp://127.0.0.1", "tcp://127.0.0.1:99999"]
)
def test_a_misnamed_port_is_refused(spec):
    with pytest.raises(InvalidPort, match="is not an audio port"):
        audio_port(spec)


async def test_tcp_carries_the_samples_exactly_and_takes_as_long_as_they_last():
    clock = asyncio.get_running_loop().time
    async with Radio() as radio, audio_port(radio.url) as port:
        await eventually(lambda: port.connected)
        began = clock()
        await port.play(TONES)
        assert clock() - began > 0.19
        await eventually(lambda: radio.received == to_pcm(TONES))


async def test_every_listener_hears_a_call_that_no_silence_follows():
    async with Radio() as radio, audio_port(radio.url) as port:
        listeners = port.listen(), port.listen()
        await radio.say(to_pcm(TONES))
        assert [await first_call(audio) for audio in listeners] == [[Call("69121")]] * 2


async def test_tcp_connects_when_the_radio_appears_and_again_after_half_a_sample():
    radio, states = Radio(free_port()), []
    async with audio_port(radio.url, lambda *state: states.append(state)) as port:
        audio = port.listen()
        await eventually(lambda: states)
        with pytest.raises(PortDown, match="connection refused"):
            await port.play(TONES)
        async with radio:
            await radio.say(b"\0")
            radio.hang_up()
            await radio.say(to_pcm(TONES))
            assert await first_call(audio) == [Call("69121")]
            assert states == [
                (False, "connection refused"),
                (True, "connected"),
                (False, "the other end closed the connection"),
                (True, "connected"),
            ]


async def test_a_transmission_that_the_connection_cuts_short_is_an_error():
    async with Radio() as radio, audio_port(radio.url) as port:
        await eventually(lambda: port.connected)
        playing = asyncio.create_task(port.play(silence(60)))
        await eventually(lambda: radio.received)
        radio.hang_up()
        with pytest.raises(PortDown, match="dropped while sending"):
            await playing


async def test_closing_a_port_ends_its_listeners():
    async with Radio() as radio, audio_port(radio.url) as port:
        audio = port.listen()
    assert [samples async for samples in audio] == []


async def test_a_file_gathers_what_is_played_and_replays_it(tmp_path):
    async with audio_port(f"file:{tmp_path}/air.wav") as port:
        await eventually(lambda: port.connected)
        await port.play(np.append(TONES, silence(0.15)))
        await port.play(selcall.encode("69100", Standard.EEA))
        decoder = selcall.Decoder(Standard.EEA)
        codes = [call.code async for samples in port.listen() for call in decoder.feed(samples)]
    assert codes == ["69121", "69100"]


async def test_a_file_in_a_missing_folder_is_a_port_that_is_down(tmp_path):
    async with audio_port(f"file:{tmp_path}/gone/air.wav") as port:
        with pytest.raises(PortDown, match="does not exist"):
            await port.play(TONES)


class LoopedCard:
    """PortAudio's stream on a 48 kHz card whose output is wired to its input."""

    latency = (0.01, 0.01)
    status = SimpleNamespace(output_underflow=False)

    def __init__(self, samplerate, blocksize, channels, callback, **_):
        self.samplerate = samplerate
        self._closed = threading.Event()
        self._thread = threading.Thread(target=self._run, args=(callback, blocksize, channels[1]))
        self.start = self._thread.start

    def close(self):
        self._closed.set()
        self._thread.join()

    def _run(self, callback, frames, channels):
        played = np.zeros((frames, channels), np.float32)
        while not self._closed.wait(0.01):
            callback(played[:, -1:].copy(), played, frames, None, self.status)


@pytest.fixture
def card(monkeypatch):
    def query_devices(name, kind):
        if name != "USB Audio":
            raise ValueError(f"No {kind} device matching {name!r}")
        return {"default_samplerate": 48000.0, "max_output_channels": 8}

    library = SimpleNamespace(
        Stream=LoopedCard,
        query_devices=query_devices,
        PortAudioError=OSError,
        _initialize=int,
        _terminate=int,
    )
    monkeypatch.setitem(sys.modules, "sounddevice", library)


async def test_a_card_plays_and_hears_at_its_own_rate(card):
    async with audio_port("USB Audio") as port:
        audio = port.listen()
        await port.play(TONES)
        assert await first_call(audio) == [Call("69121")]


async def test_a_card_streams_pieces_without_gaps(card):
    async def pieces():
        for piece in np.array_split(TONES, 23):
            yield piece

    async with audio_port("USB Audio") as port:
        audio = port.listen()
        await port.stream(pieces())
        assert await first_call(audio) == [Call("69121")]


async def test_a_card_that_runs_dry_fails_the_transmission(card, monkeypatch):
    monkeypatch.setattr(LoopedCard.status, "output_underflow", True)
    async with audio_port("USB Audio") as port:
        with pytest.raises(PortDown, match="had a gap"):
            await port.play(TONES)


async def test_a_lost_card_is_reported_and_reopened(card, monkeypatch):
    def start_unplugged(stream, *_):
        monkeypatch.setattr(LoopedCard, "_run", run)

    run, states = LoopedCard._run, asyncio.Queue()
    monkeypatch.setattr(LoopedCard, "_run", start_unplugged)
    monkeypatch.setattr("kopis.ports.audio._card._DEAD_AFTER", 0.5)
    async with audio_port("USB Audio", lambda is_up, _detail: states.put_nowait(is_up)) as port:
        assert [await states.get() for _ in range(3)] == [True, False, True]
        assert len(await anext(port.listen()))


async def test_a_card_that_is_not_there_is_named(card):
    async with audio_port("Other") as port:
        with pytest.raises(PortDown, match="No output device matching 'Other'"):
            await port.play(TONES)


def test_without_the_extra_a_card_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "sounddevice", None)
    with pytest.raises(InvalidPort, match=r"kopis\[soundcard\]"):
        audio_port("USB Audio")
