from contextlib import suppress
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from kopis.protocols import rtp, rtt
from kopis.protocols.rtp import BadPacket, Packet
from kopis.protocols.streams import TextStream

STREAM = TextStream("192.0.2.1", 4000, t140=98, red=100)
PLAIN = replace(STREAM, red=None)
EXAMPLE = bytes.fromhex("E2096001 E204B001 62 48 6F C599")


def typed(pieces, stream=STREAM, seconds=None):
    """The packets that are sent if a piece is typed every 300 ms, and when."""
    sender, sent = rtt.Sender(rtp.Sender(1, 65533, 0), 0), []
    for step in range(round(seconds / 0.3) if seconds else len(pieces) + 4):
        sender.write("".join(pieces[step : step + 1]))
        if data := sender.tick(stream, now := 0.300001 * step):
            sent.append((now, rtp.parse(data)))
    return sent


def read(sent):
    receiver = rtt.Receiver()
    return "".join(receiver.receive(packet, STREAM, now) for now, packet in sent) + receiver.tick(1000)


def test_the_example_is_read_and_written():
    assert rtt.Receiver().receive(Packet(100, 3, 900, 1, EXAMPLE), STREAM, now=0) == "Hoř"
    assert typed(["", "H", "o", "ř"])[3][1].payload == EXAMPLE


def test_the_last_text_is_sent_three_times_and_then_the_stream_rests():
    sent = [packet for _, packet in typed(["", "", "", "", "a"], seconds=10)]
    assert [packet.payload.count(b"a") for packet in sent] == [0, 0, 0, 1, 1, 1]
    assert [packet.marker for packet in sent] == [True, False, False, True, False, False]


def test_an_idle_stream_is_kept_open_with_what_is_not_shown():
    sent = typed([], seconds=30)
    assert (len(sent), read(sent)) == (6, "")


@given(
    st.lists(st.text("ař😀\b\u2028", max_size=4), max_size=12),
    st.lists(st.booleans(), min_size=20),
    st.randoms(),
)
def test_two_losses_in_a_row_doubles_and_neighbours_that_change_places_do_no_harm(pieces, losses, chance):
    sent = typed(pieces)
    kept = [each for index, each in enumerate(sent[::-1]) if index % 3 == 0 or not losses[index]][::-1]
    kept = [each for each in kept for _ in range(chance.randint(1, 2))]
    if len(kept) > 2 and kept[(at := chance.randrange(1, len(kept) - 1))] != kept[0]:
        kept[at : at + 2] = kept[at + 1], kept[at]
    assert read(kept) == "".join(pieces)


def test_three_losses_in_a_row_are_marked_after_a_second():
    sent, receiver = [packet for _, packet in typed("abcdef")], rtt.Receiver()
    assert receiver.receive(sent[0], STREAM, now=0) == "a"
    assert receiver.receive(sent[4], STREAM, now=1.2) + receiver.tick(2.1) == ""
    assert receiver.tick(2.3) == "\ufffdcde"


def test_plain_text_that_comes_late_within_a_second_is_put_in_order():
    first, second, third, *_ = typed("abc", PLAIN)
    assert [packet.payload for _, packet in (second, third)] == [b"b", b"c"]
    assert read([first, third, second]) == "abc"


def test_a_letter_that_spans_packets_and_a_new_source_are_read():
    packets = [Packet(98, 9, 0, 1, b"\xc5"), Packet(98, 10, 0, 1, b"\x99"), Packet(98, 5, 0, 2, b"a")]
    assert read((0, packet) for packet in packets) == "řa"


def test_a_long_text_is_sent_at_thirty_characters_a_second():
    sent = typed(["ř" * 700], seconds=25)
    assert len(read(each for each in sent if each[0] < 9.9)) == 299
    assert read(sent) == "ř" * 700


@pytest.mark.parametrize("payload", [b"", EXAMPLE[:8], EXAMPLE[:10], b"\x63text"])
def test_a_broken_redundant_packet_is_refused(payload):
    with pytest.raises(BadPacket):
        rtt.unpack_redundant(payload, 98)


@given(st.lists(st.tuples(st.sampled_from([98, 100]), st.integers(0, 300), st.integers(0, 9), st.binary())))
def test_any_packets_give_text_that_can_be_stored_or_are_refused(packets):
    receiver = rtt.Receiver()
    for now, (kind, sequence, length, rest) in enumerate(packets):
        with suppress(BadPacket):
            text = receiver.receive(Packet(kind, sequence, 0, 1, EXAMPLE[:length] + rest), STREAM, now)
            assert "\ufeff".encode() not in text.encode()
