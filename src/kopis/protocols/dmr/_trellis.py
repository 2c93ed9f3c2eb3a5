"""The rate 3/4 trellis code of data blocks: 48 tribits and a closing zero become 49 pairs of symbols."""

import numpy as np
from numpy.typing import NDArray

from kopis.protocols.dmr._bits import Bits, binary, bits_of, bytes_of, numbers

# The constellation point for a state (row) and a tribit (column). The tribit is the next state.
_POINTS = np.array(
    [
        [0, 8, 4, 12, 2, 10, 6, 14],
        [4, 12, 2, 10, 6, 14, 0, 8],
        [1, 9, 5, 13, 3, 11, 7, 15],
        [5, 13, 3, 11, 7, 15, 1, 9],
        [3, 11, 7, 15, 1, 9, 5, 13],
        [7, 15, 1, 9, 5, 13, 3, 11],
        [2, 10, 6, 14, 0, 8, 4, 12],
        [6, 14, 0, 8, 4, 12, 2, 10],
    ]
)
# Each point's two dibits as one hexadecimal digit. Dibits 0 to 3 are the deviations +1, +3, -1 and -3.
_NIBBLES = np.array([int(digit, 16) for digit in "2A7FE6B3D580194C"])[_POINTS]
_DEVIATIONS = np.array([1, 3, -1, -3])
_STEPS = 49
_ORDER_ON_AIR = np.argsort(np.arange(_STEPS) % 4, kind="stable")


def _costs() -> NDArray[np.int_]:
    """By received nibble, state and tribit: the wrong bits, with the squared distance to break ties."""
    received = np.arange(16)[:, None, None]
    first = _DEVIATIONS[received >> 2] - _DEVIATIONS[_NIBBLES >> 2]
    second = _DEVIATIONS[received & 3] - _DEVIATIONS[_NIBBLES & 3]
    wrong_bits = np.bitwise_count(received ^ _NIBBLES).astype(np.int_)
    return np.asarray(1000 * wrong_bits + first**2 + second**2)


_COSTS = _costs()


def encode(block: bytes) -> Bits:
    tribits = numbers(bits_of(block), 3)
    nibbles = _NIBBLES[np.append(0, tribits), np.append(tribits, 0)]
    return binary(nibbles[_ORDER_ON_AIR], 4).ravel()


def decode(payload: Bits) -> bytes:
    """The likeliest block, by the Viterbi algorithm."""
    nibbles = np.empty(_STEPS, np.intp)
    nibbles[_ORDER_ON_AIR] = numbers(payload, 4)
    totals = _COSTS[nibbles[0], 0]
    origins = []
    for costs in _COSTS[nibbles[1:]]:
        paths = totals[:, None] + costs
        origins.append(paths.argmin(axis=0))
        totals = paths.min(axis=0)
    states = [0]
    for origin in reversed(origins):
        states.append(origin[states[-1]])
    tribits = np.array(states[:0:-1])
    return bytes_of(binary(tribits, 3).ravel())
