"""The datagrams of the Homebrew protocol, by which a peer reaches a repeater network's master."""

import hashlib
import struct
from dataclasses import dataclass
from enum import Enum

from kopis.protocols.dmr._burst import DataType
from kopis.protocols.dmr._message import ShortData
from kopis.protocols.dmr._transfer import encode

PEER_IDS = range(1, 1 << 32)

_FRAME = struct.Struct(">B3s3s4sB4s33s")
_SIGNAL_QUALITY = bytes(2)  # bit errors and RSSI, which some masters leave out
_SLOT_2, _PRIVATE, _DATA_SYNC = 0x80, 0x40, 0x20


class Tag(Enum):
    """What a datagram starts with, and the lengths of what may follow. RPTC is a prefix of RPTCL."""

    LOGIN = b"RPTL", (4,)
    KEY = b"RPTK", (36,)
    CONFIGURATION = b"RPTC", (298,)
    PING = b"RPTPING", (4,)
    PEER_CLOSES = b"RPTCL", (4,)
    ACK = b"RPTACK", (4,)
    NAK = b"MSTNAK", (4,)
    PONG = b"MSTPONG", (4,)
    MASTER_CLOSES = b"MSTCL", (4,)
    DATA = b"DMRD", (_FRAME.size, _FRAME.size + len(_SIGNAL_QUALITY))

    def __init__(self, prefix: bytes, lengths: tuple[int, ...]) -> None:
        self.prefix = prefix
        self.lengths = lengths


@dataclass(frozen=True, slots=True)
class Frame:
    """One burst on its way through the network. All the frames of a transmission share a stream id."""

    sequence: int
    source: int
    peer: bytes
    slot: int
    stream: bytes
    burst: bytes

    @classmethod
    def unpack(cls, body: bytes) -> "Frame":
        sequence, source, _, peer, flags, stream, burst = _FRAME.unpack_from(body)
        return cls(sequence, int.from_bytes(source), peer, 2 if flags & _SLOT_2 else 1, stream, burst)


def parse(datagram: bytes) -> tuple[Tag | None, bytes]:
    for tag in Tag:
        if datagram.startswith(tag.prefix) and len(datagram) - len(tag.prefix) in tag.lengths:
            return tag, datagram[len(tag.prefix) :]
    return None, b""


def proof(salt: bytes, password: str) -> bytes:
    return hashlib.sha256(salt + password.encode()).digest()


def configuration(call_sign: str, colour_code: int, slot: int) -> bytes:
    """What a peer says of itself. Kopis has no frequencies, power, position or height to report."""
    fields = (
        (call_sign, 8),
        ("0" * 9, 9),  # receive frequency
        ("0" * 9, 9),  # transmit frequency
        ("00", 2),  # power
        (f"{colour_code:02}", 2),
        ("0.000000", 8),  # latitude
        ("00.000000", 9),  # longitude
        ("000", 3),  # height
        ("", 20),  # location
        ("", 19),  # description
        (str(slot), 1),
        ("", 124),  # URL
        ("Kopis", 40),  # software
        ("Kopis", 40),  # package
    )
    return b"".join(text.encode("ascii", "replace")[:width].ljust(width) for text, width in fields)


def data_datagrams(
    message: ShortData, peer: bytes, slot: int, colour_code: int, stream: bytes
) -> list[bytes]:
    flags = _DATA_SYNC | (_SLOT_2 if slot == 2 else 0) | (0 if message.group else _PRIVATE)
    route = message.source.to_bytes(3), message.destination.to_bytes(3), peer
    datagrams = []
    for sequence, burst in enumerate(encode(message, colour_code)):
        data_type = DataType.RATE_THREE_QUARTERS if sequence else DataType.HEADER
        frame = _FRAME.pack(sequence, *route, flags | data_type, stream, burst)
        datagrams.append(Tag.DATA.prefix + frame + _SIGNAL_QUALITY)
    return datagrams
