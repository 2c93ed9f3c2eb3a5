"""The header's product code, BPTC(196,96): Hamming (15,11) along rows and (13,9) down columns."""

import numpy as np

from kopis.protocols.dmr._bits import Bits, bits_of, bytes_of, generator_matrix

_HAMMING = 0b10011
_ROW_CODE = generator_matrix(_HAMMING, 11)
_COLUMN_CODE = generator_matrix(_HAMMING, 9)
_RESERVED_BITS = 3
_PAYLOAD_BITS = 196
_PLACE_ON_AIR = (np.arange(1, _PAYLOAD_BITS) * 181 % _PAYLOAD_BITS).reshape(13, 15)
_PASSES = 4


def encode(header: bytes) -> Bits:
    data = np.append(np.zeros(_RESERVED_BITS, np.uint8), bits_of(header)).reshape(9, 11)
    payload = np.zeros(_PAYLOAD_BITS, np.uint8)
    payload[_PLACE_ON_AIR] = _COLUMN_CODE.T @ data @ _ROW_CODE % 2
    return payload


def decode(payload: Bits) -> list[bytes]:
    """Two readings for the CRC to choose from: errors that defeat the rows may yield to the columns."""
    return [_read(payload[_PLACE_ON_AIR], rows_first) for rows_first in (True, False)]


def _read(matrix: Bits, rows_first: bool) -> bytes:
    steps = [(matrix, _ROW_CODE), (matrix.T, _COLUMN_CODE)]
    for lines, code in (steps if rows_first else steps[::-1]) * _PASSES:
        _correct(lines, code)
    return bytes_of(matrix[:9, :11].ravel()[_RESERVED_BITS:])


def _correct(lines: Bits, code: Bits) -> None:
    """In each line, flip the one bit that would explain its syndrome."""
    data_bits, length = code.shape
    single_errors = np.vstack([code[:, data_bits:], np.eye(length - data_bits, dtype=np.uint8)])
    syndromes = lines @ single_errors % 2
    lines ^= (syndromes[:, None] == single_errors).all(axis=2)
