"""RTP and the keys that it carries."""

import subprocess
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from kopis.protocols import dtmf, rtp
from kopis.protocols.rtp import BadPacket, Packet
from tests.support.outside import program


def test_sources_an_extension_and_padding_are_skipped():
    data = bytes.fromhex("B1 88 1234 00000140 DEADBEEF  00000001  BEDE0001 10FF0000  D5D4  000003")
    assert rtp.parse(data) == Packet(8, 0x1234, 320, 0xDEADBEEF, b"\xd5\xd4", marker=True)


@pytest.mark.parametrize(
    "data",
    ["", "8008000000000000000000", "40" + "00" * 11, "81" + "00" * 11, "90" + "00" * 11, "A0" + "FF" * 20],
)
def test_what_is_not_a_whole_packet_is_refused(data):
    with pytest.raises(BadPacket):
        rtp.parse(bytes.fromhex(data))


@given(st.integers(0x80, 0xBF), st.binary(max_size=90))
def test_any_bytes_are_a_packet_or_are_refused(first, rest):
    with suppress(BadPacket):
        packet = rtp.parse(bytes([first]) + rest)
        assert packet.payload in rest[11:]
        assert dtmf.Receiver().receive(packet) in dtmf.KEYS


def test_a_sender_counts_across_the_wrap():
    sender = rtp.Sender(ssrc=7, sequence=0xFFFF, timestamp=2**32 - 160)
    assert sender.pack(8, b"\xd5", 0, marker=True) == bytes.fromhex("80 88 FFFF FFFFFF60 00000007 D5")
    assert sender.pack(0, b"\xff", 160) == bytes.fromhex("80 00 0000 00000000 00000007 FF")


def test_a_key_is_held_for_100_ms_and_its_end_is_sent_three_times():
    sent = [(event.payload.hex(), event.age) for event in dtmf.events("#") if event]
    held = [("0b0a00a0", 0), ("0b0a0140", 160), ("0b0a01e0", 320), ("0b0a0280", 480)]
    assert sent == [*held, ("0b8a0320", 640), ("0b8a0320", 800), ("0b8a0320", 960)]


@given(st.text(dtmf.KEYS, max_size=8), st.integers(2**32 - 9000, 2**32), st.randoms())
def test_each_press_is_told_once_if_any_of_its_packets_arrives(keys, began, chance):
    receiver, told, late = dtmf.Receiver(), "", []
    for index, key in enumerate(keys):
        stamp = (began + 1600 * index) % 2**32
        packets = [Packet(101, 0, stamp, 1, event.payload) for event in dtmf.events(key) if event]
        told += "".join(map(receiver.receive, [*chance.sample(packets, chance.randint(1, 7)), *late]))
        late = packets[-1:]
    assert told == keys


def test_a_key_that_is_held_very_long_is_one_press():
    receiver = dtmf.Receiver()
    packets = [Packet(101, 0, 0xFFFF * segment, 1, bytes.fromhex("050affff")) for segment in range(3)]
    assert "".join(map(receiver.receive, packets)) == "5"


def test_multimon_reads_the_tones_of_every_key():
    convert = [program("sox"), *["-t", "s16", "-r", "8000", "-c", "1", "-", "-t", "s16", "-r", "22050", "-"]]
    sound = subprocess.check_output(convert, input=b"".join(map(dtmf.tones, dtmf.KEYS + "00")))
    read = subprocess.check_output(
        [program("multimon-ng"), *["-q", "-a", "DTMF", "-t", "raw", "-"]], input=sound
    )
    assert "".join(read.decode().split()[1::2]) == dtmf.KEYS + "00"
