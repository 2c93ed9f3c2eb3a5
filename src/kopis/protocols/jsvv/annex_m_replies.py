"""Annex M, from the device. The IDs are those of the requests, with other meanings."""

import struct
from datetime import UTC, datetime, timedelta
from enum import IntEnum

from kopis.protocols.jsvv.annex_m import HEADER, decode_commands, encode_commands, wrap
from kopis.protocols.jsvv.editions import Edition
from kopis.protocols.jsvv.errors import NotEncodable
from kopis.protocols.jsvv.framing import Garbled
from kopis.protocols.jsvv.orders import RESET, STOP, TEST, TEXT_ENCODING, Order
from kopis.protocols.jsvv.replies import (
    FaultySpeakers,
    Health,
    Reply,
    SensorReading,
    SensorState,
    Source,
    Status,
    TransmissionError,
    ValueType,
)
from kopis.protocols.jsvv.requests import MOST_SPEAKERS_IN_A_REPLY


class ReplyId(IntEnum):
    STATUS = 0x01
    SPEAKERS = 0x02
    SENSOR = 0x03
    ERROR = 0x0A


LENGTHS: dict[int, range] = {
    ReplyId.STATUS: range(13, 17),
    ReplyId.SPEAKERS: range(8, 29, 2),
    ReplyId.SENSOR: range(17, 25),
    ReplyId.ERROR: range(1, 2),
}
# Compatibility mode 2 of annex N: a device may leave out the end of its status.
PARTIAL_LENGTHS: dict[int, range] = {**LENGTHS, ReplyId.STATUS: range(1, 17)}

STATUS_CODES = {TEST: 0x50, STOP: 0x70, RESET: 0x80}
_PLAIN_ORDERS = {bytes([code]): order for order, code in STATUS_CODES.items()}

_STATUS_HEAD = struct.Struct(">BfHHBB")
_SENSOR_TAIL = struct.Struct(">4sQ")
_VALUE_FORMATS = {
    ValueType.UINT8: ">B",
    ValueType.INT8: ">b",  # two's complement, whatever table 2 prints
    ValueType.UINT16: ">H",
    ValueType.INT16: ">h",
    ValueType.FLOAT: ">f",
    ValueType.DOUBLE: ">d",
}
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def encode(reply: Status | FaultySpeakers | SensorReading | TransmissionError, edition: Edition) -> bytes:
    match reply:
        case Status():
            return wrap(ReplyId.STATUS, _encode_status(reply))
        case FaultySpeakers():
            return wrap(ReplyId.SPEAKERS, _encode_speakers(reply, edition))
        case SensorReading():
            return wrap(ReplyId.SENSOR, _encode_reading(reply, edition))
        case TransmissionError():
            return wrap(ReplyId.ERROR, bytes([reply.value]))


def decode(frame: bytes) -> Reply:
    identifier, data = frame[1], frame[HEADER:-1]
    try:
        match identifier:
            case ReplyId.STATUS:
                return _decode_status(data)
            case ReplyId.SPEAKERS:
                return _decode_speakers(data)
            case ReplyId.SENSOR:
                return _decode_reading(data)
            case _:
                return TransmissionError(data[0])
    except (KeyError, ValueError, OverflowError, struct.error):
        raise Garbled(TransmissionError.DATA) from None


def _encode_status(status: Status) -> bytes:
    codes = _codes_of(status.order)
    head = _STATUS_HEAD.pack(
        _power_and_cabinet(status.health) | status.health.audio_ok << 3,
        round(status.battery_volts, 1),
        status.speakers,
        status.faulty_speakers,
        len(codes),
        status.step,
    )
    return head + (codes or b"\0") + bytes([status.source])


def _codes_of(order: Order | None) -> bytes:
    if order is None:
        return b""
    if order.text:
        raise NotEncodable("a status has no code for a panel text")
    return bytes([STATUS_CODES[order]]) if order in STATUS_CODES else encode_commands(order)


def _decode_status(data: bytes) -> Status:
    data = data.ljust(LENGTHS[ReplyId.STATUS].start, b"\0")
    bits, volts, speakers, faulty, _count, step = _STATUS_HEAD.unpack_from(data)
    # The codes are believed rather than their count, and some devices always send four places.
    codes = data[_STATUS_HEAD.size : -1].rstrip(b"\0")
    order = (_PLAIN_ORDERS.get(codes) or decode_commands(codes)) if codes else None
    health = _health(bits, audio_ok=bool(bits & 0b1000))
    return Status(health, round(volts, 1), speakers, faulty, order, step, Source(data[-1]))


def _encode_speakers(reply: FaultySpeakers, edition: Edition) -> bytes:
    places = reply.addresses + (0,) * (reply.empty_places if edition >= Edition.Y2025 else 0)
    if len(places) > MOST_SPEAKERS_IN_A_REPLY:
        raise NotEncodable(f"a reply lists at most {MOST_SPEAKERS_IN_A_REPLY} speakers")
    return struct.pack(f">Q{len(places)}H", int(reply.checked_at.timestamp()), *places)


def _decode_speakers(data: bytes) -> FaultySpeakers:
    seconds, *places = struct.unpack(f">Q{(len(data) - 8) // 2}H", data)
    return FaultySpeakers(_moment(seconds), tuple(filter(None, places)), places.count(0))


def _encode_reading(reading: SensorReading, edition: Edition) -> bytes:
    unit = reading.unit.encode(TEXT_ENCODING).ljust(4)
    if len(unit) > 4:
        raise NotEncodable(f"a unit has at most 4 characters, unlike {reading.unit!r}")
    head = struct.pack(
        "4B", reading.sensor, _power_and_cabinet(reading.health), reading.state, reading.value_type
    )
    tail = _SENSOR_TAIL.pack(unit, int(reading.measured_at.timestamp()))
    return head + _encode_value(reading, edition) + tail


def _encode_value(reading: SensorReading, edition: Edition) -> bytes:
    if reading.value_type is not ValueType.PROPRIETARY:
        return struct.pack(_VALUE_FORMATS[reading.value_type], reading.value)
    if edition >= Edition.Y2025:
        raise NotEncodable("the 2025 edition has no proprietary values")
    if not isinstance(reading.value, bytes) or not 1 <= len(reading.value) <= 8:
        raise NotEncodable("a proprietary value is 1 to 8 bytes")
    return reading.value


def _decode_reading(data: bytes) -> SensorReading:
    sensor, bits, state, type_code = data[:4]
    value_type, raw = ValueType(type_code), data[4 : -_SENSOR_TAIL.size]
    unit, seconds = _SENSOR_TAIL.unpack(data[-_SENSOR_TAIL.size :])
    return SensorReading(
        sensor,
        SensorState(state),
        raw if value_type is ValueType.PROPRIETARY else struct.unpack(_VALUE_FORMATS[value_type], raw)[0],
        value_type,
        unit.decode(TEXT_ENCODING).rstrip(" \0"),
        _moment(seconds),
        _health(bits, audio_ok=True),
    )


def _power_and_cabinet(health: Health) -> int:
    return health.cabinet_closed | health.battery_ok << 1 | health.mains_ok << 2


def _health(bits: int, audio_ok: bool) -> Health:
    return Health(bool(bits & 0b001), bool(bits & 0b010), bool(bits & 0b100), audio_ok)


def _moment(seconds: int) -> datetime:
    return _EPOCH + timedelta(seconds=seconds)
