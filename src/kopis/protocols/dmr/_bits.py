"""Bits as arrays, and the cyclic codes that DMR is built from."""

import numpy as np
from numpy.typing import NDArray

Bits = NDArray[np.uint8]


def bits_of(data: bytes) -> Bits:
    return np.unpackbits(np.frombuffer(data, np.uint8))


def bytes_of(bits: Bits) -> bytes:
    return np.packbits(bits).tobytes()


def binary(values: NDArray[np.int_], width: int) -> Bits:
    """A row of bits for each value, top bit first."""
    return np.asarray(values[:, None] >> np.arange(width)[::-1] & 1, np.uint8)


def numbers(bits: Bits, width: int) -> NDArray[np.int_]:
    return np.asarray(bits.reshape(-1, width) @ (1 << np.arange(width)[::-1]))


def generator_matrix(polynomial: int, data_bits: int) -> Bits:
    """A row for each data bit: that bit alone, followed by its check bits."""
    check_bits = polynomial.bit_length() - 1
    rows = []
    check = polynomial ^ 1 << check_bits
    for bit in range(data_bits):
        rows.append(1 << bit + check_bits | check)
        check = check << 1 ^ (polynomial if check >> check_bits - 1 else 0)
    return binary(np.array(rows[::-1]), data_bits + check_bits)


def all_codewords(generator: Bits) -> Bits:
    """Row n is the codeword of the number n."""
    data_bits = len(generator)
    return np.asarray(binary(np.arange(1 << data_bits), data_bits) @ generator % 2, np.uint8)
