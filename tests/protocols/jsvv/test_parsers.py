import pytest
from hypothesis import given
from hypothesis import strategies as st

from kopis.protocols.jsvv import (
    STOP,
    Damage,
    Edition,
    Frame,
    Layer,
    ReplyParser,
    RequestParser,
    Source,
    Status,
    StatusQuery,
    TransmissionError,
    brief_status,
    encode_reply,
    encode_request,
    translate,
)
from kopis.protocols.jsvv.parsers import CaptureParser
from kopis.protocols.jsvv.words import describe
from tests.support.jsvv import activations, noise, orders

POLL = b"?\x0a\x00%"
sizes = st.lists(st.integers(1, 9), min_size=1, max_size=5)


def in_pieces(parser, stream, sizes):
    found, turn = [], 0
    while stream:
        size, turn = sizes[turn % len(sizes)], turn + 1
        found += parser.feed(stream[:size])
        stream = stream[size:]
    return found


@given(st.lists(st.tuples(orders, st.sampled_from(Edition)), max_size=6), sizes)
def test_requests_of_all_editions_survive_any_split(mixture, sizes):
    sent, stream = [], b""
    for order, edition in mixture:
        layer = Layer.FIRST if edition is Edition.Y2008 else Layer.SECOND
        if sayable := translate(order, layer):
            sent.append((sayable, layer))
            stream += encode_request(sayable, layer, edition)
    assert [(frame.content, frame.layer) for frame in in_pieces(RequestParser(), stream, sizes)] == sent


@given(
    st.lists(st.tuples(activations, st.sampled_from([0x2525, 0x3F2B, 4]), st.booleans()), max_size=6), sizes
)
def test_replies_of_both_protocols_survive_any_split(mixture, sizes):
    replies = []
    for order, speakers, is_brief in mixture:
        status = Status(speakers=speakers, order=order, step=1, source=Source.JSVV)
        replies.append(brief_status(status) if is_brief else status)
    stream = b"".join(map(encode_reply, replies))
    assert [frame.content for frame in in_pieces(ReplyParser(), stream, sizes)] == replies


@pytest.mark.parametrize(
    "parser", [RequestParser, ReplyParser, CaptureParser, lambda: ReplyParser(partial=True)]
)
@given(noise, sizes)
def test_no_input_raises_and_every_byte_comes_out_once(parser, stream, sizes):
    split, whole = parser(), parser()
    found = in_pieces(split, stream, sizes) + split.flush()
    assert b"".join(item.raw for item in found) == stream
    assert all(describe(item).isprintable() for item in found)
    frames = [item.raw for item in whole.feed(stream) + whole.flush() if isinstance(item, Frame)]
    assert [item.raw for item in found if isinstance(item, Frame)] == frames


@given(noise)
def test_a_frame_is_served_3_seconds_after_any_noise(stream):
    parser = RequestParser()
    parser.feed(stream, now=0)
    assert parser.feed(POLL, now=3)[-1] == Frame(StatusQuery(), Layer.SECOND, POLL)


@pytest.mark.parametrize(
    ("broken", "error"),
    [
        (b"!\x0a\x00%", TransmissionError.STX),
        (b"\x0a\x00%", TransmissionError.STX),
        (b"?\x07\x00%", TransmissionError.ID),
        (b"?\x03\x01\x00%", TransmissionError.LEN),
        (b"?\x01\x01\x01\x02%", TransmissionError.LEN),
        (b"?\x01\x02\x01%", TransmissionError.LEN),
        (b"?\x01\x01\x7e%", TransmissionError.DATA),
        (b"?\x01\x05\x01\x63\x00\x01\x02%", TransmissionError.DATA),
        (b"?\x03\x00!", TransmissionError.ETX),
        (b"?\x03\x00", TransmissionError.ETX),
        (b"?22;22;11%", TransmissionError.LEN),
        (b"?22;11;12%", TransmissionError.DATA),
        (b"?22;11;11", TransmissionError.ETX),
    ],
)
def test_a_broken_frame_gets_its_error_and_the_next_is_served_at_once(broken, error):
    damage, frame = RequestParser().feed(broken + POLL)
    assert (damage.error, damage.raw, frame.content) == (error, broken, StatusQuery())


def test_an_unfinished_frame_times_out_after_3_seconds_and_frees_what_it_hid():
    parser = RequestParser()
    assert parser.feed(b"?\x02\x40ab", now=10) == []
    assert parser.feed(b"?\x03\x00%", now=12.9) == []
    assert parser.next_deadline() == 13
    damage, frame = parser.tick(13)
    assert (damage, frame.content) == (Damage(TransmissionError.TIMEOUT, Layer.SECOND, b"?\x02\x40ab"), STOP)
    assert parser.next_deadline() is None


def test_endless_noise_is_given_up_piece_by_piece():
    assert sum(len(damage.raw) for damage in RequestParser().feed(b"\xff" * 100_000)) > 99_700
