"""A data burst: 98 bits of payload, 10 of slot type, 48 of sync, 10 of slot type, 98 of payload."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from kopis.protocols.dmr._bits import Bits, all_codewords, bits_of, bytes_of, generator_matrix

BURST_BYTES = 33
BURST_SECONDS = 0.06
"""How often a time slot comes round."""
COLOUR_CODES = range(16)

_PAYLOAD = np.r_[0:98, 166:264]
_SLOT_TYPE = np.r_[98:108, 156:166]
_SYNC = slice(108, 156)
_BASE_SYNC = bits_of(bytes.fromhex("DFF57D75DF5D"))
_MOBILE_SYNC = bits_of(bytes.fromhex("D5D7F77FD757"))
_SYNC_ERRORS = 8  # voice sync differs from data sync in 24 bits
_SLOT_TYPE_ERRORS = 3

_GOLAY = generator_matrix(0xC75, 8)
_SLOT_TYPES = all_codewords(np.column_stack([_GOLAY, _GOLAY.sum(axis=1) % 2]))


class DataType(IntEnum):
    HEADER = 6
    RATE_THREE_QUARTERS = 8


class Burst(NamedTuple):
    colour_code: int
    data_type: int
    payload: Bits


def pack(burst: Burst, mobile: bool) -> bytes:
    bits = np.empty(8 * BURST_BYTES, np.uint8)
    bits[_PAYLOAD] = burst.payload
    bits[_SLOT_TYPE] = _SLOT_TYPES[burst.colour_code << 4 | burst.data_type]
    bits[_SYNC] = _MOBILE_SYNC if mobile else _BASE_SYNC
    return bytes_of(bits)


def unpack(packed: bytes) -> Burst | None:
    """None unless this is a data burst whose slot type can be read."""
    if len(packed) != BURST_BYTES:
        return None
    bits = bits_of(packed)
    if min(np.count_nonzero(bits[_SYNC] != sync) for sync in (_BASE_SYNC, _MOBILE_SYNC)) > _SYNC_ERRORS:
        return None
    errors = np.count_nonzero(bits[_SLOT_TYPE] != _SLOT_TYPES, axis=1)
    slot_type = int(errors.argmin())
    if errors[slot_type] > _SLOT_TYPE_ERRORS:
        return None
    return Burst(slot_type >> 4, slot_type & 0x0F, bits[_PAYLOAD])
