"""The second layer's protocol. Every expected byte is worked out from the tables of the standard."""

from datetime import UTC, datetime

import pytest

from kopis.protocols.jsvv import (
    RESET,
    STOP,
    TEST,
    AddressType,
    Damage,
    Edition,
    FaultySpeakers,
    Frame,
    Health,
    Layer,
    Message,
    NotEncodable,
    Order,
    ReplyParser,
    RequestParser,
    Route,
    SensorQuery,
    SensorReading,
    SensorState,
    Source,
    SpeakersQuery,
    Status,
    StatusQuery,
    TransmissionError,
    ValueType,
    encode_reply,
    encode_request,
)

MOMENT, STAMP = datetime.fromtimestamp(1609542000, UTC), "00000000 5FEFA970"
EXAMPLE = Order.parse("signal:general-warning gong:opening message:1 gong:closing")


def assert_replies_as(reply, digits, edition=Edition.Y2025):
    frame = bytes.fromhex(digits)
    assert encode_reply(reply, edition) == frame
    assert ReplyParser().feed(frame) == [Frame(reply, Layer.SECOND, frame)]


@pytest.mark.parametrize(
    ("content", "digits"),
    [
        (EXAMPLE, "3F 01 04 01 0A 0C 0B 25"),
        (Order.parse("signal:test-tone signal:fire-alarm message:20"), "3F 01 03 02 03 1F 25"),
        (Order.parse("live:radio live:centre-voice live:microphone"), "3F 01 03 20 30 31 25"),
        (Order.parse("live:external-audio live:secondary-audio spare:signal-9"), "3F 01 03 40 41 09 25"),
        (Order.panel_text("Žár?%"), "3F 02 05 8E E1 72 3F 25 25"),
        (STOP, "3F 03 00 25"),
        (RESET, "3F 04 00 25"),
        (TEST, "3F 05 00 25"),
        (StatusQuery(), "3F 0A 00 25"),
        (SpeakersQuery(257, 266), "3F 0B 04 0101 010A 25"),
        (SensorQuery(255), "3F 0C 01 FF 25"),
    ],
)
def test_each_request_of_2022(content, digits):
    frame = bytes.fromhex(digits)
    assert encode_request(content, Layer.SECOND, Edition.Y2022) == frame
    assert RequestParser().feed(frame) == [Frame(content, Layer.SECOND, frame)]


def test_an_activation_of_2025_carries_its_route():
    route = Route(AddressType.REGION, 0x253F, Layer.FIRST)
    frame = bytes.fromhex("3F 01 08 01 0A 0C 0B 03 253F 01 25")
    assert encode_request(EXAMPLE, Layer.SECOND, Edition.Y2025, route) == frame
    assert RequestParser().feed(frame) == [Frame(EXAMPLE, Layer.SECOND, frame, route)]


def test_code_4_is_the_fire_alarm_too():
    assert str(RequestParser().feed(b"?\x01\x01\x04%")[0].content) == "signal:fire-alarm"


def test_the_status_in_the_example_of_annex_m():
    status = Status(Health(), 24.5, 4, 0, EXAMPLE, 3, Source.JSVV)
    assert_replies_as(status, "3F 01 10 0F 41C40000 0004 0000 04 03 010A0C0B 04 25")
    assert status.command is Message.SIREN_TEST


def test_an_idle_status_has_len_13():
    status = Status(Health(cabinet_closed=False, audio_ok=False), 12.0, 300, 2)
    assert_replies_as(status, "3F 01 0D 06 41400000 012C 0002 00 00 00 00 25")


@pytest.mark.parametrize(("order", "code"), [(TEST, "50"), (STOP, "70"), (RESET, "80")])
def test_a_status_can_name_test_stop_and_reset(order, code):
    status = Status(Health(mains_ok=False), order=order, step=1, source=Source.LOCAL)
    assert_replies_as(status, f"3F 01 0D 0B 00000000 0000 0000 01 01 {code} 01 25")


def test_a_short_status_is_read_only_in_compatibility_mode_2():
    short = bytes.fromhex("3F 01 05 0F 41400000 25")
    assert ReplyParser(partial=True).feed(short)[0].content == Status(Health(), 12.0)
    assert isinstance(ReplyParser().feed(short)[0], Damage)


def test_faulty_speakers_are_filled_up_with_zeros_since_2025():
    reply = FaultySpeakers(MOMENT, (7, 0x2525), empty_places=1)
    assert_replies_as(reply, f"3F 02 0E {STAMP} 0007 2525 0000 25")
    assert encode_reply(reply, Edition.Y2022) == bytes.fromhex(f"3F 02 0C {STAMP} 0007 2525 25")


@pytest.mark.parametrize(
    ("value_type", "value", "length", "digits"),
    [
        (ValueType.UINT8, 255, "11", "01 FF"),
        (ValueType.INT8, -128, "11", "02 80"),
        (ValueType.UINT16, 65534, "12", "03 FFFE"),
        (ValueType.INT16, -32768, "12", "04 8000"),
        (ValueType.FLOAT, -1.5, "14", "05 BFC00000"),
        (ValueType.DOUBLE, 0.1, "18", "06 3FB999999999999A"),
        (ValueType.PROPRIETARY, b"\x01\x02\x03", "13", "00 010203"),
    ],
)
def test_each_type_of_sensor_value(value_type, value, length, digits):
    health = Health(battery_ok=False)
    reading = SensorReading(9, SensorState.BELOW_DANGER, value, value_type, "°C", MOMENT, health)
    assert_replies_as(reading, f"3F 03 {length} 09 05 05 {digits} B0432020 {STAMP} 25", Edition.Y2022)


def test_each_transmission_error():
    for number, name in enumerate(
        ["STX", "ID", "LEN", "DATA", "ETX", "TIMEOUT", "CANNOT_COMPLY", "OTHER"], 1
    ):
        assert_replies_as(TransmissionError[name], f"3F 0A 01 0{number} 25")


@pytest.mark.parametrize(
    "reply",
    [
        Status(speakers=65536),
        Status(order=Order.panel_text("Pozor")),
        FaultySpeakers(MOMENT, tuple(range(1, 12))),
        SensorReading(1, SensorState.NORMAL, 256, ValueType.UINT8, "cm", MOMENT),
        SensorReading(1, SensorState.NORMAL, 1, ValueType.UINT8, "mg/m3", MOMENT),
        SensorReading(1, SensorState.NORMAL, b"1", ValueType.PROPRIETARY, "cm", MOMENT),
    ],
)
def test_what_does_not_fit_is_refused(reply):
    with pytest.raises(NotEncodable):
        encode_reply(reply)


def test_2008_has_no_annex_m():
    with pytest.raises(NotEncodable, match="2008"):
        encode_request(STOP, Layer.SECOND, Edition.Y2008)
