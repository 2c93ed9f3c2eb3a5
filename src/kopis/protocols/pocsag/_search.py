"""Finding the start of a batch in audio of unknown level, offset, polarity and speed."""

import numpy as np

from kopis.protocols.pocsag._lock import SYNC_LEVELS, Lock, likeness
from kopis.protocols.pocsag._tape import Tape
from kopis.protocols.pocsag._words import WORD_BITS, Levels

_STEPS_A_BIT = 6
_SYNC_COMB = np.kron(SYNC_LEVELS, np.eye(_STEPS_A_BIT)[0])
_LOOK_AHEAD = WORD_BITS + 4

_PREAMBLE = np.resize([1.0, -1.0], 4 * WORD_BITS)
# Changes of bit length and shifts in bits: a wide search, then a close one around its best.
_Searches = list[tuple[Levels, Levels]]
_SHIFTS = np.linspace(-0.24, 0.24, 9)
_WITH_PREAMBLE = [(np.linspace(-0.025, 0.025, 21), np.zeros(1)), (np.linspace(-0.003, 0.003, 9), _SHIFTS)]
# An idle word, inverted and stretched by 2.5 %, would pass for sync.
_WITHOUT_PREAMBLE = [(np.linspace(-0.008, 0.008, 5), _SHIFTS)]

# Likeness to the known bits. Without a preamble, sync must be too good to be a piece of some message.
_SYNC_AFTER_PREAMBLE = 0.7
_SYNC_ALONE = 0.85
_PREAMBLE_THERE = 0.6


def search(tape: Tape, start: float) -> tuple[Lock | None, float]:
    """A lock on the first batch after `start`, if there is one, and where to search on from."""
    steps = int((tape.end - _LOOK_AHEAD - start) * _STEPS_A_BIT)
    if steps <= 0:
        return None, start
    scores = _sync_likeness(tape, start, steps + _STEPS_A_BIT)
    tried = -_STEPS_A_BIT
    for step in np.flatnonzero(np.abs(scores[:steps]) > _SYNC_AFTER_PREAMBLE):
        if step < tried + _STEPS_A_BIT:
            continue
        tried = int(step + np.abs(scores[step : step + _STEPS_A_BIT]).argmax())
        sync_start = start + tried / _STEPS_A_BIT
        if lock := _lock_on(tape, sync_start, polarity=float(np.sign(scores[tried]))):
            return lock, lock.position
    return None, start + steps / _STEPS_A_BIT


def _sync_likeness(tape: Tape, start: float, steps: int) -> Levels:
    area = tape.area(start + np.arange(steps + len(_SYNC_COMB) + _STEPS_A_BIT - 1) / _STEPS_A_BIT)
    bits = area[_STEPS_A_BIT:] - area[:-_STEPS_A_BIT]
    spread = WORD_BITS * _word_sums(bits * bits) - _word_sums(bits) ** 2
    scores: Levels = np.correlate(bits, _SYNC_COMB)[:steps] / np.sqrt(np.abs(spread[:steps]) + 1e-12)
    return scores


def _word_sums(bits: Levels) -> Levels:
    """For each step, the sum of the 32 bits from there, by doubling."""
    for span in (1, 2, 4, 8, 16):
        bits = bits[: -span * _STEPS_A_BIT] + bits[span * _STEPS_A_BIT :]
    return bits


def _lock_on(tape: Tape, sync_start: float, polarity: float) -> Lock | None:
    # Real preambles end on either bit.
    patterns = [np.append(_PREAMBLE, SYNC_LEVELS), np.append(-_PREAMBLE, SYNC_LEVELS)]
    lock, levels, pattern = _fit(tape, sync_start, polarity, np.array(patterns), _WITH_PREAMBLE)
    if (
        likeness(levels[:-WORD_BITS], pattern[:-WORD_BITS]) > _PREAMBLE_THERE
        and likeness(levels[-WORD_BITS:], SYNC_LEVELS) > _SYNC_AFTER_PREAMBLE
    ):
        return lock
    lock, levels, _ = _fit(tape, sync_start, polarity, SYNC_LEVELS[None], _WITHOUT_PREAMBLE)
    return lock if likeness(levels, SYNC_LEVELS) > _SYNC_ALONE else None


def _fit(
    tape: Tape, sync_start: float, polarity: float, patterns: Levels, searches: _Searches
) -> tuple[Lock, Levels, Levels]:
    """The timing that best fits one of the patterns, which end in sync; the bits so read; that pattern."""
    length = patterns.shape[1]
    from_mid_sync = np.arange(-length, 1) + WORD_BITS / 2
    bit_length = 1.0
    for changes, shifts in searches:
        bit_lengths = bit_length + changes[:, None, None]
        edges = sync_start + WORD_BITS / 2 + shifts[:, None] + bit_lengths * from_mid_sync
        readings = np.diff(tape.area(edges)) / bit_lengths
        fits = polarity * (readings @ patterns.T)
        speed, shift, choice = np.unravel_index(fits.argmax(), fits.shape)
        bit_length += float(changes[speed])
    bits, pattern = readings[speed, shift], patterns[choice]
    offset = float(bits.mean())
    gain = polarity * max(float(fits.max()) / length, 1e-9)
    levels = (bits - offset) / gain
    lock = Lock(
        tape,
        position=float(edges[speed, shift, -1]),
        bit_length=bit_length,
        gain=gain,
        offset=offset,
        noise=float(np.mean((levels - pattern) ** 2)),
        words_seen=max(2, length // WORD_BITS),
    )
    return lock, levels, pattern
