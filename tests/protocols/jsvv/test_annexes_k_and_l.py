"""The first layer's protocol. Every expected byte is from the standard."""

import pytest

from kopis.protocols.jsvv import (
    PRESETS,
    Activity,
    BriefStatus,
    Edition,
    Frame,
    Health,
    Layer,
    NotEncodable,
    Order,
    ReplyParser,
    RequestParser,
    SensorQuery,
    StatusQuery,
    encode_reply,
    encode_request,
)

CODES = {
    "signal:general-warning": "11",
    "signal:test-tone": "22",
    "spare:unused-signal": "33",
    "signal:fire-alarm": "44",
    "spare:signal-5": "55",
    "spare:signal-6": "66",
    "spare:device-check": "77",
    "gong:opening": "88",
    "gong:closing": "99",
    "spare:read-sensor": "HH",
    "live:external-audio": "II",
    "live:radio": "JJ",
    "spare:audio-input-1": "KK",
    "live:secondary-audio": "LL",
    "live:microphone": "MM",
    "message:1": "AA",
    "message:7": "GG",
    "message:8": "PP",
    "message:14": "VV",
    "message:15": "XX",
    "message:16": "YY",
}


def assert_travels_as(request, frame):
    for edition in Edition:
        assert encode_request(request, Layer.FIRST, edition) == frame
    assert RequestParser().feed(frame) == [Frame(request, Layer.FIRST, frame)]


@pytest.mark.parametrize(
    ("words", "frame"),
    [
        ("signal:general-warning gong:opening message:3 gong:closing", b"?22;44;1188CC99%"),
        ("test", b"?33%"),
        ("gong:opening live:radio", b"?22;22;88JJ%"),
    ],
)
def test_the_examples_of_article_16(words, frame):
    assert_travels_as(Order.parse(words), frame)


def test_the_example_of_article_18():
    assert_travels_as(StatusQuery(), b"?%")
    at_rest_with_the_cabinet_open = BriefStatus(Health(cabinet_closed=False), Activity.IDLE)
    assert encode_reply(at_rest_with_the_cabinet_open) == bytes([43, 96, 37])
    assert ReplyParser().feed(bytes([43, 96, 37]))[0].content == at_rest_with_the_cabinet_open


@pytest.mark.parametrize(("word", "code"), CODES.items())
def test_each_command_has_the_code_of_annex_k(word, code):
    assert_travels_as(Order.parse(word), f"?22;11;{code}%".encode())


def test_stop_and_reset_carry_no_data():
    assert_travels_as(Order.parse("stop"), b"?44%")
    assert_travels_as(Order.parse("reset"), b"?00%")


def test_the_standard_combinations_are_those_of_annex_i():
    assert [encode_request(preset.order, Layer.FIRST)[7:-1].decode() for preset in PRESETS.values()] == [
        *("1188BB99", "1188CC99", "1188DD99", "1188EE99", "2288AA99", "4488GG99"),
        *("88FF99", "88UU99", "88VV99", "88XX99"),
    ]


@pytest.mark.parametrize(
    "unsayable", [*map(Order.parse, ["message:17", "live:centre-voice", "text:Pozor"]), SensorQuery()]
)
def test_what_annex_k_lacks_is_refused(unsayable):
    with pytest.raises(NotEncodable):
        encode_request(unsayable, Layer.FIRST)


@pytest.mark.parametrize(
    ("byte", "status"),
    [
        (0b0111_0000, BriefStatus()),
        (0b1111_0000, BriefStatus(Health(audio_ok=False))),
        (0b0011_0000, BriefStatus(Health(mains_ok=False))),
        (0b0101_0000, BriefStatus(Health(battery_ok=False))),
        (0b0111_0100, BriefStatus(activity=Activity.FIRE_ALARM)),
        (0b0111_1011, BriefStatus(activity=Activity.STARTED_LOCALLY)),
        (0b0111_1110, BriefStatus(activity=Activity.MESSAGE_7)),
    ],
)
def test_the_bits_of_the_status_byte(byte, status):
    assert encode_reply(status) == b"+%c%%" % byte


@pytest.mark.parametrize("layer", [Layer.FIRST, None])
def test_the_status_byte_can_be_any_byte(layer):
    frames = [b"+%c%%" % byte for byte in range(256)]
    found = ReplyParser(layer).feed(b"".join(frames))
    assert [encode_reply(frame.content) for frame in found] == frames


def test_a_status_may_be_longer():
    [frame] = ReplyParser().feed(b"+p\x01\x02%")
    assert frame.content == BriefStatus(extension=b"\x01\x02")
    with pytest.raises(NotEncodable):
        encode_reply(BriefStatus(extension=b"%"))
