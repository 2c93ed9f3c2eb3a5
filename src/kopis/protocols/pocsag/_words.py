"""Codewords: 21 bits of content, 10 of BCH(31,21) check and one of even parity."""

from functools import cache
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

Levels = NDArray[np.float64]
"""A value a bit, as on the air: positive for 0 and negative for 1."""

BAUD = 1200
PREAMBLE_BITS = 576
WORD_BITS = 32
BATCH_WORDS = 16
SYNC = 0x7CD215D8
IDLE = 0x7A89C197

_GENERATOR = 0x769
_MESSAGE_FLAG = 1 << 20
_SHIFTS = np.arange(WORD_BITS)[::-1]
_MINIMUM_DISTANCE = 6
_NEGLIGIBLE = 30  # a log-likelihood


def address_word(address: int, function_bits: int) -> int:
    return _protect((address >> 3) << 2 | function_bits)


def message_word(payload: int) -> int:
    return _protect(_MESSAGE_FLAG | payload)


def is_message(word: int) -> bool:
    return bool(word >> 11 & _MESSAGE_FLAG)


def address_in(word: int, frame: int) -> int:
    return (word >> 13) << 3 | frame


def function_bits_in(word: int) -> int:
    return word >> 11 & 3


def payload_in(word: int) -> int:
    return word >> 11 & (_MESSAGE_FLAG - 1)


def levels_of(*words: int) -> Levels:
    return 1.0 - 2.0 * (np.array(words, np.int64)[:, None] >> _SHIFTS & 1).ravel()


def likeliest_word(levels: Levels) -> int:
    """The codeword that fits best: correct the fewest bits, then move while a neighbour fits better."""
    word = int((levels < 0) @ (1 << _SHIFTS))
    if not (syndrome := _syndrome(word)):
        return word
    word ^= _corrections()[syndrome]
    steps, step_bits = _steps()
    while True:
        costs = step_bits @ (levels * levels_of(word))
        best = costs.argmin()
        if costs[best] > -1e-12:
            return word
        word ^= steps[best]


def odds_against(support: Levels) -> float:
    """The odds that a neighbour of a word was sent, given each bit's log-likelihood in the word's favour."""
    _, step_bits = _steps()
    margins = step_bits @ support
    return float(np.exp(-np.maximum(margins[margins < _NEGLIGIBLE], -_NEGLIGIBLE)).sum())


def odds_against_flawless(bit_errors: float) -> float:
    """The same odds for a word received without a wrong bit, when so large a share of bits go wrong."""
    return len(_steps()[0]) * (bit_errors / (1 - bit_errors)) ** _MINIMUM_DISTANCE


def _protect(content: int) -> int:
    word = content << 10 | _remainder(content << 10)
    return word << 1 | word.bit_count() & 1


def _remainder(bits: int) -> int:
    while (excess := bits.bit_length() - _GENERATOR.bit_length()) >= 0:
        bits ^= _GENERATOR << excess
    return bits


def _syndrome(word: int) -> int:
    return _remainder(word >> 1) << 1 | word.bit_count() & 1


@cache
def _corrections() -> dict[int, int]:
    """For each syndrome, an error with the fewest bits that causes it."""
    single_errors = {_syndrome(1 << bit): 1 << bit for bit in range(WORD_BITS)}
    corrections = {0: 0}
    queue = [0]
    for syndrome in queue:
        for change, error in single_errors.items():
            if syndrome ^ change not in corrections:
                corrections[syndrome ^ change] = corrections[syndrome] | error
                queue.append(syndrome ^ change)
    return corrections


@cache
def _steps() -> tuple[list[int], Levels]:
    """The 992 lightest codewords, as numbers and as rows of bits. They lead from a word to its neighbours."""
    halves: dict[int, list[int]] = {}
    for bits in combinations(range(WORD_BITS), _MINIMUM_DISTANCE // 2):
        half = sum(1 << bit for bit in bits)
        halves.setdefault(_syndrome(half), []).append(half)
    steps = sorted({one ^ other for alike in halves.values() for one, other in combinations(alike, 2)})
    return steps, (levels_of(*steps).reshape(-1, WORD_BITS) < 0).astype(np.float64)
