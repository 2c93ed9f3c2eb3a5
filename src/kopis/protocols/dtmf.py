"""A telephone's keys: as events in RTP (RFC 4733), or as pairs of tones (ITU-T Q.23)."""

import struct
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from kopis.protocols.rtp import FRAME, BadPacket, Packet, ticks_between
from kopis.protocols.streams import RATE

__all__ = ["KEYS", "Event", "Receiver", "events", "tones"]

KEYS = "0123456789*#"
"""In the order of their event codes (3.2)."""

_EVENT = struct.Struct("!BBH")
_END = 0x80
_VOLUME = 10  # dB below 0 dBm0
_PRESS_FRAMES, _PAUSE_FRAMES = 5, 5
_REPEATS_OF_END = 2  # 2.5.1.4
_KEYPAD, _ROWS, _COLUMNS = "123456789*0#", (697, 770, 852, 941), (1209, 1336, 1477)
_AMPLITUDE = 7000


@dataclass(frozen=True, slots=True)
class Event:
    """Every packet of one press bears the timestamp of its first, which was `age` samples ago."""

    payload: bytes
    age: int


def events(key: str) -> Iterator[Event | None]:
    """What to send in each frame, with None for the pause after the key."""
    for frame in range(_PRESS_FRAMES + _REPEATS_OF_END):
        held = min(frame + 1, _PRESS_FRAMES)
        flags = _VOLUME | _END * (held == _PRESS_FRAMES)
        yield Event(_EVENT.pack(KEYS.index(key), flags, held * FRAME), frame * FRAME)
    yield from [None] * (_PAUSE_FRAMES - _REPEATS_OF_END)


def tones(key: str) -> bytes:
    """The sound of a key and the pause after it, in whole frames."""
    row, column = divmod(_KEYPAD.index(key), len(_COLUMNS))
    phase = 2 * np.pi * np.arange(_PRESS_FRAMES * FRAME) / RATE
    pair = _AMPLITUDE * (np.sin(_ROWS[row] * phase) + np.sin(_COLUMNS[column] * phase))
    return bytes(pair.astype("<i2").tobytes()) + bytes(2 * _PAUSE_FRAMES * FRAME)


class Receiver:
    """Tells each press once, whichever of its packets arrive."""

    def __init__(self) -> None:
        self._last: Packet | None = None

    def receive(self, packet: Packet) -> str:
        if len(packet.payload) < _EVENT.size:
            raise BadPacket("The telephone event is cut short.")
        code, last = packet.payload[0], self._last
        if last and last.ssrc == packet.ssrc:
            since = ticks_between(last.timestamp, packet.timestamp)
            if -10 * RATE < since <= 0:
                return ""
            # A key that is held for eight seconds goes on under a new timestamp (2.5.1.3).
            if since == 0xFFFF and code == last.payload[0] and not packet.marker:
                self._last = packet
                return ""
        self._last = packet
        return KEYS[code : code + 1]
