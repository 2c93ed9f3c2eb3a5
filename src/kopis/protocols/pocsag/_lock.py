"""Following one transmission word by word: its clock, level, offset and noise."""

import math
from dataclasses import dataclass

import numpy as np

from kopis.protocols.pocsag._tape import Tape
from kopis.protocols.pocsag._words import (
    SYNC,
    WORD_BITS,
    Levels,
    levels_of,
    likeliest_word,
    odds_against,
    odds_against_flawless,
)

SYNC_LEVELS = levels_of(SYNC)

_EDGES = np.arange(WORD_BITS + 1.0)
_EDGE_REACH = 0.3  # of a bit, on either side
_MEMORY_WORDS = 12
_LEAST_NOISE = 0.02
_CHANCE_MISFIT = 1.4  # steady noise often makes one word this much noisier than the rest
_SYNC_STILL_THERE = 0.6
_WORTH_LEARNING_FROM = 0.5


def likeness(levels: Levels, pattern: Levels) -> float:
    """The correlation with a balanced pattern, from -1 to 1, whatever the level and offset."""
    return float(levels @ pattern / (len(pattern) * levels.std() + 1e-12))


@dataclass(slots=True)
class Lock:
    tape: Tape
    position: float  # where the next word starts
    bit_length: float
    gain: float  # negative when the audio is inverted
    offset: float
    noise: float  # the variance of a bit, relative to the gain
    words_seen: int

    @property
    def has_word(self) -> bool:
        return self.position + (WORD_BITS + 1) * self.bit_length < self.tape.end

    def read_sync(self) -> bool:
        levels = self._levels()
        found = likeness(levels, SYNC_LEVELS) > _SYNC_STILL_THERE
        if found:
            self._learn(levels, SYNC_LEVELS)
            self.position += WORD_BITS * self.bit_length
        return found

    def read_word(self) -> tuple[int, float]:
        """The next codeword, and the odds that it is not the one that was sent."""
        levels = self._levels()
        word = likeliest_word(levels)
        sent = levels_of(word)
        doubt = self._doubt(levels * sent)
        if doubt < _WORTH_LEARNING_FROM:
            self._learn(levels, sent)
        self.position += WORD_BITS * self.bit_length
        return word, doubt

    def _levels(self) -> Levels:
        area = self.tape.area(self.position + _EDGES * self.bit_length)
        return ((area[1:] - area[:-1]) / self.bit_length - self.offset) / self.gain

    def _doubt(self, agreement: Levels) -> float:
        # A fade or a burst of noise shows in the word itself before it shows in the average.
        misfit = agreement - 1
        noise = max(self.noise, float(misfit @ misfit) / WORD_BITS / _CHANCE_MISFIT, _LEAST_NOISE)
        by_levels = odds_against(2 / noise * agreement)
        # Distortion spoils the levels long before their signs, so flawless signs count by themselves.
        if agreement.min() <= 0:
            return by_levels
        bit_errors = math.erfc(math.sqrt(0.5 / noise)) / 2
        return min(by_levels, odds_against_flawless(bit_errors))

    def _learn(self, levels: Levels, sent: Levels) -> None:
        self.words_seen = count = min(self.words_seen + 1, _MEMORY_WORDS)
        # These gains make the clock a least-squares line through the last `count` words.
        lateness = self._lateness(sent)
        self.position += lateness * 2 * (2 * count - 1) / (count * (count + 1))
        self.bit_length += lateness * 6 / (count * (count + 1)) / WORD_BITS
        misfit = levels - sent
        weight = 1 / (count * WORD_BITS)
        self.offset += float(misfit.sum()) * weight * self.gain
        self.gain *= 1 + float(misfit @ sent) * weight
        self.noise += float(misfit @ misfit) * weight - self.noise / count

    def _lateness(self, sent: Levels) -> float:
        """By how many bits the signal's edges come after ours: a late edge leaves the old level in view."""
        falls = (sent[:-1] - sent[1:]) / 2
        edges = self.position + _EDGES[1:-1] * self.bit_length
        across = self.tape.area(edges + _EDGE_REACH) - self.tape.area(edges - _EDGE_REACH)
        old_level = (across - 2 * _EDGE_REACH * self.offset) @ falls / self.gain
        lateness = float(old_level) / (2 * max(float(falls @ falls), WORD_BITS / 4))
        return min(max(lateness, -_EDGE_REACH), _EDGE_REACH)
