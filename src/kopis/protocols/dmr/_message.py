"""A short data message, its header and its blocks, before error coding."""

import binascii
import struct
from dataclasses import dataclass

from kopis.errors import KopisError

BLOCK_BYTES = 18
_CRC_BYTES = 4
_MOST_BLOCKS = 63
MOST_BYTES = _MOST_BLOCKS * BLOCK_BYTES - _CRC_BYTES
IDS = range(1, 1 << 24)

_GROUP = 0x80
_DEFINED_SHORT_DATA = 13
_SHORT_DATA_SAP = 10
_BINARY_FULL_MESSAGE = 0x01
_HEADER_CRC_MASK = 0xFFFF ^ 0xCCCC
_HEADER = struct.Struct(">BB3s3sBB")
_MIRRORED = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))


class InvalidMessage(KopisError, ValueError):
    """The message can't be sent as it is."""


@dataclass(frozen=True, slots=True)
class ShortData:
    """Bytes from one radio to another, or to a talk group."""

    source: int
    destination: int
    group: bool
    data: bytes

    def __post_init__(self) -> None:
        for role, number in (("source", self.source), ("destination", self.destination)):
            if number not in IDS:
                raise InvalidMessage(f"The {role} {number} is outside the DMR ids 1 to {IDS[-1]}.")
        if len(self.data) > MOST_BYTES:
            raise InvalidMessage(f"The message has {len(self.data)} bytes; short data holds {MOST_BYTES}.")


@dataclass(frozen=True, slots=True)
class Header:
    source: int
    destination: int
    group: bool
    blocks: int
    padding: int  # in bytes

    @classmethod
    def of(cls, message: ShortData) -> "Header":
        length = len(message.data) + _CRC_BYTES
        padding = -length % BLOCK_BYTES
        return cls(
            message.source, message.destination, message.group, (length + padding) // BLOCK_BYTES, padding
        )

    def pack(self) -> bytes:
        fields = _HEADER.pack(
            _GROUP * self.group | self.blocks & 0x30 | _DEFINED_SHORT_DATA,
            _SHORT_DATA_SAP << 4 | self.blocks & 0x0F,
            self.destination.to_bytes(3),
            self.source.to_bytes(3),
            _BINARY_FULL_MESSAGE,
            self.padding * 8,
        )
        return fields + _header_crc(fields)

    @classmethod
    def unpack(cls, packed: bytes) -> "Header | None":
        """None if it is damaged, or heads some other kind of data."""
        fields, crc = packed[: _HEADER.size], packed[_HEADER.size :]
        first, second, destination, source, _, padding_bits = _HEADER.unpack(fields)
        if crc != _header_crc(fields) or (first & 0x0F, second >> 4) != (
            _DEFINED_SHORT_DATA,
            _SHORT_DATA_SAP,
        ):
            return None
        blocks = first & 0x30 | second & 0x0F
        header = cls(
            int.from_bytes(source),
            int.from_bytes(destination),
            bool(first & _GROUP),
            blocks,
            padding_bits // 8,
        )
        fits = header.padding + _CRC_BYTES <= blocks * BLOCK_BYTES
        return header if fits and header.source in IDS and header.destination in IDS else None


def to_blocks(message: ShortData) -> list[bytes]:
    padded = message.data + bytes(Header.of(message).padding)
    body = padded + _data_crc(padded)
    return [body[start : start + BLOCK_BYTES] for start in range(0, len(body), BLOCK_BYTES)]


def from_blocks(header: Header, blocks: list[bytes]) -> ShortData | None:
    body = b"".join(blocks)
    padded, crc = body[:-_CRC_BYTES], body[-_CRC_BYTES:]
    if crc != _data_crc(padded):
        return None
    return ShortData(header.source, header.destination, header.group, padded[: len(padded) - header.padding])


def _header_crc(fields: bytes) -> bytes:
    return (binascii.crc_hqx(fields, 0) ^ _HEADER_CRC_MASK).to_bytes(2)


def _data_crc(padded: bytes) -> bytes:
    """CRC-32 over swapped byte pairs, top bit first, from zero, sent low byte first."""
    swapped = bytearray(len(padded))
    swapped[::2], swapped[1::2] = padded[1::2], padded[::2]
    # The library's CRC has the same polynomial, but takes the low bit first and inverts at both ends.
    mirrored = binascii.crc32(swapped.translate(_MIRRORED), 0xFFFFFFFF) ^ 0xFFFFFFFF
    return mirrored.to_bytes(4).translate(_MIRRORED)
