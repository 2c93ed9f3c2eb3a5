"""Annex K (2008, article 16): orders to a device in the first layer's protocol."""

import re

from kopis.protocols.jsvv.commands import Command, Gong, LiveInput, Message, Signal, Spare, word_for
from kopis.protocols.jsvv.errors import NotEncodable
from kopis.protocols.jsvv.framing import Garbled
from kopis.protocols.jsvv.orders import RESET, STOP, TEST, Order
from kopis.protocols.jsvv.replies import TransmissionError

# Every code is sent twice: the fire alarm is `44`.
CODES: dict[Command, str] = {
    Signal.GENERAL_WARNING: "1",
    Signal.TEST_TONE: "2",
    Spare.UNUSED_SIGNAL: "3",
    Signal.FIRE_ALARM: "4",
    Spare.SIGNAL_5: "5",
    Spare.SIGNAL_6: "6",
    Spare.DEVICE_CHECK: "7",
    Gong.OPENING: "8",
    Gong.CLOSING: "9",
    Spare.READ_SENSOR: "H",
    LiveInput.EXTERNAL_AUDIO: "I",
    LiveInput.RADIO: "J",
    Spare.AUDIO_INPUT_1: "K",
    LiveInput.SECONDARY_AUDIO: "L",
    LiveInput.MICROPHONE: "M",
    **{Message(number): letter for number, letter in enumerate("ABCDEFGPQRSTUVXY", start=1)},
}
_COMMANDS = {code.encode() * 2: command for command, code in CODES.items()}
_PLAIN_FRAMES = {RESET: b"?00%", TEST: b"?33%", STOP: b"?44%"}
_PLAIN_ORDERS = {frame: order for order, frame in _PLAIN_FRAMES.items()}
_ACTIVATION = re.compile(rb"\?22;(?P<count>[1-4])(?P=count);(?P<codes>[^%]*)%")


def encode(order: Order) -> bytes:
    if order in _PLAIN_FRAMES:
        return _PLAIN_FRAMES[order]
    if order.text:
        raise NotEncodable("annex K has no panel text")
    for command in order.commands:
        if command not in CODES:
            raise NotEncodable(f"annex K has no code for {word_for(command)}")
    count = str(len(order.commands)) * 2
    codes = "".join(CODES[command] * 2 for command in order.commands)
    return f"?22;{count};{codes}%".encode()


def decode(frame: bytes) -> Order:
    if frame in _PLAIN_ORDERS:
        return _PLAIN_ORDERS[frame]
    activation = _ACTIVATION.fullmatch(frame)
    if not activation:
        raise Garbled(TransmissionError.DATA if frame.startswith(b"?22") else TransmissionError.ID)
    codes = activation["codes"]
    if len(codes) != 2 * int(activation["count"]):
        raise Garbled(TransmissionError.LEN)
    try:
        return Order.activation(*(_COMMANDS[codes[at : at + 2]] for at in range(0, len(codes), 2)))
    except KeyError:
        raise Garbled(TransmissionError.DATA) from None
