"""RTP packets (RFC 3550), and the frames of 20 ms in which calls are mixed."""

import struct
from typing import NamedTuple

from kopis.errors import KopisError
from kopis.protocols.streams import RATE

__all__ = ["FRAME", "FRAME_BYTES", "FRAME_SECONDS", "SILENCE", "BadPacket", "Packet", "Sender", "parse"]

FRAME = 160
"""In samples."""
FRAME_SECONDS = FRAME / RATE
FRAME_BYTES = 2 * FRAME
SILENCE = bytes(FRAME_BYTES)

MOST_MISORDER = 100
"""A packet further behind than this means that the sender has begun to count anew (appendix A.1)."""

_HEADER = struct.Struct("!BBHII")
_VERSION, _PADDING, _EXTENSION, _MARKER = 0x80, 0x20, 0x10, 0x80


class BadPacket(KopisError, ValueError):
    """The datagram is not what it should be."""


class Packet(NamedTuple):
    """A tuple, because thousands are made each second."""

    payload_type: int
    sequence: int
    timestamp: int
    ssrc: int
    payload: bytes
    marker: bool = False


def parse(data: bytes) -> Packet:
    """Skips the contributing sources, the extension and the padding (5.1, 5.3.1)."""
    if len(data) < _HEADER.size or data[0] & 0xC0 != _VERSION:
        raise BadPacket("It is not RTP of version 2.")
    flags, kind, sequence, timestamp, ssrc = _HEADER.unpack_from(data)
    start, end = _HEADER.size + 4 * (flags & 0x0F), len(data)
    if flags & _EXTENSION:
        start += 4 + 4 * int.from_bytes(data[start + 2 : start + 4])
    if flags & _PADDING:
        end -= data[-1]
    if start > end:
        raise BadPacket("The RTP packet is shorter than its header says.")
    return Packet(kind & 0x7F, sequence, timestamp, ssrc, data[start:end], kind >= _MARKER)


def sequences_between(earlier: int, later: int) -> int:
    """Across the wrap, and negative if `later` is in fact the earlier one."""
    return (later - earlier + 2**15) % 2**16 - 2**15


def ticks_between(earlier: int, later: int) -> int:
    """The same for timestamps."""
    return (later - earlier + 2**31) % 2**32 - 2**31


class Sender:
    """Numbers the packets of one stream. All three values should begin at random (5.1)."""

    def __init__(self, ssrc: int, sequence: int, timestamp: int) -> None:
        self._ssrc, self._sequence, self._origin = ssrc, sequence, timestamp

    def pack(self, payload_type: int, payload: bytes, elapsed: int, *, marker: bool = False) -> bytes:
        """`elapsed` is in ticks of the stream's clock."""
        sequence, self._sequence = self._sequence, (self._sequence + 1) % 2**16
        kind, timestamp = payload_type | _MARKER * marker, (self._origin + elapsed) % 2**32
        return _HEADER.pack(_VERSION, kind, sequence, timestamp, self._ssrc) + payload
