"""Annex M, from the controller: the frame, the command codes, the orders and the queries."""

import struct
from collections.abc import Mapping
from enum import IntEnum

from kopis.protocols.jsvv.commands import Command, Gong, LiveInput, Message, Signal, Spare, word_for
from kopis.protocols.jsvv.editions import Edition, Layer
from kopis.protocols.jsvv.errors import NotEncodable
from kopis.protocols.jsvv.framing import ETX, STX, Garbled
from kopis.protocols.jsvv.orders import MOST_COMMANDS, RESET, STOP, TEST, TEXT_ENCODING, Order
from kopis.protocols.jsvv.replies import TransmissionError
from kopis.protocols.jsvv.requests import (
    AddressType,
    Request,
    Route,
    SensorQuery,
    SpeakersQuery,
    StatusQuery,
)

HEADER = 3  # STX, ID, LEN

CODES: dict[Command, int] = {
    Signal.GENERAL_WARNING: 0x01,
    Signal.TEST_TONE: 0x02,
    Signal.FIRE_ALARM: 0x03,
    Spare.SIGNAL_5: 0x05,
    Spare.SIGNAL_6: 0x06,
    Spare.SIGNAL_7: 0x07,
    Spare.SIGNAL_8: 0x08,
    Spare.SIGNAL_9: 0x09,
    Gong.OPENING: 0x0A,
    Gong.CLOSING: 0x0B,
    **{message: 0x0B + message.value for message in Message},
    LiveInput.RADIO: 0x20,
    LiveInput.CENTRE_VOICE: 0x30,
    LiveInput.MICROPHONE: 0x31,
    LiveInput.EXTERNAL_AUDIO: 0x40,
    LiveInput.SECONDARY_AUDIO: 0x41,
}
COMMANDS: dict[int, Command] = {
    **{code: command for command, code in CODES.items()},
    0x04: Signal.FIRE_ALARM,  # stored in both places (5.4.2)
}


class RequestId(IntEnum):
    ACTIVATION = 0x01
    PANEL_TEXT = 0x02
    STOP = 0x03
    RESET = 0x04
    TEST = 0x05
    STATUS = 0x0A
    SPEAKERS = 0x0B
    SENSOR = 0x0C


_ROUTE = struct.Struct(">BHB")
_RANGE = struct.Struct(">HH")
_EMPTY_REQUESTS: dict[int, Request] = {
    RequestId.STOP: STOP,
    RequestId.RESET: RESET,
    RequestId.TEST: TEST,
    RequestId.STATUS: StatusQuery(),
}
_EMPTY_IDS = {request: identifier for identifier, request in _EMPTY_REQUESTS.items()}

LENGTHS: dict[int, range] = {
    RequestId.ACTIVATION: range(1, 9),  # 1-4 in 2022, 5-8 in 2025
    RequestId.PANEL_TEXT: range(1, 256),
    RequestId.SPEAKERS: range(4, 5),
    RequestId.SENSOR: range(1, 2),
    **dict.fromkeys(_EMPTY_REQUESTS, range(1)),
}


def wrap(identifier: int, data: bytes = b"") -> bytes:
    return STX + bytes([identifier, len(data)]) + data + ETX


def cut(stream: bytes, lengths: Mapping[int, range]) -> bytes | None:
    """The frame that `stream` starts with, or None until all of it is there.

    `?` and `%` can occur inside a frame, so only LEN tells where it ends.
    """
    if len(stream) > 1 and stream[1] not in lengths:
        raise Garbled(TransmissionError.ID)
    if len(stream) < HEADER:
        return None
    if stream[2] not in lengths[stream[1]]:
        raise Garbled(TransmissionError.LEN)
    size = HEADER + stream[2] + 1
    if len(stream) < size:
        return None
    if not stream[:size].endswith(ETX):
        raise Garbled(TransmissionError.ETX)
    return stream[:size]


def encode_commands(order: Order) -> bytes:
    for command in order.commands:
        if command not in CODES:
            raise NotEncodable(f"annex M has no code for {word_for(command)}")
    return bytes(CODES[command] for command in order.commands)


def decode_commands(codes: bytes) -> Order:
    return Order.activation(*(COMMANDS[code] for code in codes))


def encode(request: Request, edition: Edition, route: Route) -> bytes:
    match request:
        case SpeakersQuery(first, last):
            return wrap(RequestId.SPEAKERS, _RANGE.pack(first, last))
        case SensorQuery(sensor):
            return wrap(RequestId.SENSOR, struct.pack("B", sensor))
        case Order() if request.text:
            return wrap(RequestId.PANEL_TEXT, request.text.encode(TEXT_ENCODING))
        case Order() if request.commands:
            data = encode_commands(request)
            if edition >= Edition.Y2025:
                data += _ROUTE.pack(route.address_type, route.address, route.layer)
            return wrap(RequestId.ACTIVATION, data)
        case _:
            return wrap(_EMPTY_IDS[request])


def decode(frame: bytes) -> tuple[Request, Route | None]:
    identifier, data = frame[1], frame[HEADER:-1]
    try:
        match identifier:
            case RequestId.ACTIVATION if len(data) <= MOST_COMMANDS:
                return decode_commands(data), None
            case RequestId.ACTIVATION:
                return decode_commands(data[: -_ROUTE.size]), _decode_route(data[-_ROUTE.size :])
            case RequestId.PANEL_TEXT:
                return Order.panel_text(data.decode(TEXT_ENCODING)), None
            case RequestId.SPEAKERS:
                return SpeakersQuery(*_RANGE.unpack(data)), None
            case RequestId.SENSOR:
                return SensorQuery(data[0]), None
            case _:
                return _EMPTY_REQUESTS[identifier], None
    except (KeyError, ValueError):
        raise Garbled(TransmissionError.DATA) from None


def _decode_route(data: bytes) -> Route:
    address_type, address, layer = _ROUTE.unpack(data)
    return Route(AddressType(address_type), address, Layer(layer))
