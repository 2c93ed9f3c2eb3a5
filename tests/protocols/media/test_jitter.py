"""Each sample sent is its own number, so what is heard shows what was lost, repeated or held back."""

import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kopis.protocols.jitter import JitterBuffer
from kopis.protocols.rtp import Packet

LOUD = 1000


def speech(count, size=160, *, ssrc=1, sequence=65530, timestamp=2**32 - 800):
    """Packets, with their samples. A sample tells the number of its packet."""
    return [
        (
            Packet(8, (sequence + index) % 2**16, (timestamp + size * index) % 2**32, ssrc, b""),
            np.full(size, LOUD + index, "<i2").tobytes(),
        )
        for index in range(count)
    ]


def listen(arrivals, frames):
    """From pairs of a time in milliseconds and a packet. Gives each sample's packet, or -1 for silence."""
    buffer, waiting, heard = JitterBuffer(), sorted(arrivals, key=lambda pair: pair[0])[::-1], b""
    for frame in range(frames):
        while waiting and waiting[-1][0] <= 20 * frame:
            buffer.put(*waiting.pop()[1])
        heard += buffer.take()
    return np.maximum(np.frombuffer(heard, "<i2").astype(int) - LOUD, -1)


def by_frame(arrivals, frames):
    return listen(arrivals, frames)[::160].tolist()


def evenly(packets, milliseconds=20, start=0):
    return [(start + milliseconds * index, packet) for index, packet in enumerate(packets)]


@pytest.mark.parametrize("milliseconds", [10, 20, 30, 40])
def test_an_even_stream_is_heard_whole_one_frame_later(milliseconds):
    count = 12000 // milliseconds
    heard = listen(evenly(speech(count, 8 * milliseconds), milliseconds), 601)
    assert heard.tolist() == [-1] * 160 + np.repeat(range(count), 8 * milliseconds).tolist()


def test_a_lost_packet_is_silence_and_a_doubled_one_is_heard_once():
    arrivals = evenly(speech(5))
    assert by_frame([*arrivals[:2], *arrivals[3:], arrivals[3]], 6) == [-1, 0, 1, -1, 3, 4]


def test_two_packets_that_changed_places_are_put_back():
    first, second, third, fourth = speech(4)
    assert by_frame(evenly([first, third, second, fourth]), 5) == [-1, 0, 1, 2, 3]


def test_nothing_is_lost_in_a_stall_and_its_delay_is_made_up_afterwards():
    arrivals = [(max(at, 400) if at > 180 else at, packet) for at, packet in evenly(speech(600))]
    heard = by_frame(arrivals, 600)
    assert [number for number in heard if number >= 0][:100] == list(range(100))
    assert heard[100] < 90
    assert heard[-1] == 598


def test_delay_is_made_up_in_a_pause_of_the_speech():
    packets = [
        (packet, pcm if index % 50 < 35 else bytes(320)) for index, (packet, pcm) in enumerate(speech(585))
    ]
    heard = by_frame([(max(at, 200), packet) for at, packet in evenly(packets)], 586)
    assert [number for number in heard if number >= 0] == [index for index in range(585) if index % 50 < 35]


@pytest.mark.parametrize("milliseconds", [19.9, 20.1])
def test_a_clock_that_drifts_does_not_add_up_to_a_delay(milliseconds):
    heard = by_frame(evenly(speech(3100), milliseconds), 3000)
    delays = [20 * frame - milliseconds * number for frame, number in enumerate(heard) if number >= 0]
    assert max(delays) < 100
    assert len(delays) > 2970


@pytest.mark.parametrize(
    "change",
    [{"ssrc": 2}, {"timestamp": 10**6}, {"sequence": 40000}, {"sequence": 4, "timestamp": 0}],
    ids=str,
)
def test_a_stream_that_begins_anew_is_heard_at_once(change):
    heard = by_frame(evenly(speech(10) + speech(10, **{"sequence": 4} | change)), 21)
    assert heard == [-1, *range(10), *range(10)]


def test_a_sender_that_leaves_out_silence_keeps_its_timing():
    arrivals = evenly(speech(3)) + evenly(speech(3, sequence=65533, timestamp=160 * 95), start=2000)
    assert by_frame(arrivals, 104) == [-1, 0, 1, 2, *[-1] * 97, 0, 1, 2]


@settings(max_examples=30)
@given(st.integers(0, 120), st.integers())
def test_it_learns_a_line_s_jitter_and_never_plays_out_of_order(jitter, seed):
    chance = random.Random(seed)
    heard = by_frame([(at + chance.uniform(0, jitter), packet) for at, packet in evenly(speech(400))], 420)
    numbers = [number for number in heard if number >= 0]
    assert numbers == sorted(set(numbers))
    assert len(numbers) >= 385


@given(
    st.lists(st.tuples(st.integers(0, 300), st.integers(-5000, 5000), st.integers(0, 1), st.integers(0, 900)))
)
def test_whatever_comes_it_gives_whole_frames_and_falls_silent_within_a_second(packets):
    buffer = JitterBuffer()
    for sequence, timestamp, ssrc, size in packets:
        buffer.put(Packet(8, sequence, timestamp % 2**32, ssrc, b""), b"\x01\x7f" * size)
        assert len(buffer.take()) == 320
    assert [buffer.take() for _ in range(50)][-1] == bytes(320)
