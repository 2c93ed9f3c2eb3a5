"""The last second of audio or more, to be read at any bit timing."""

import numpy as np
from numpy.typing import NDArray

from kopis.protocols.audio import Samples
from kopis.protocols.pocsag._words import BAUD, Levels

_ROOM = 4  # times what is kept


class Tape:
    """Positions count nominal bits from the start of the stream; before it lies silence.

    The tape holds the running sum of the samples, so the mean over a bit, which is its matched filter,
    costs one subtraction wherever the bit begins.
    """

    def __init__(self, rate: int, baud: int) -> None:
        self._rate, self._baud = rate, baud
        self._kept = max(rate, rate * BAUD // baud)  # as many bits at a slower speed
        self._sums = np.zeros(_ROOM * self._kept)
        self._places = np.arange(len(self._sums)) * (baud / rate)
        self._last = self._kept
        self._first_sample = -self._kept

    @property
    def end(self) -> float:
        return (self._first_sample + self._last) * self._baud / self._rate

    def append(self, block: Samples) -> None:
        if self._last + len(block) >= len(self._sums):
            self._rewind()
        sums = self._sums[self._last : self._last + len(block) + 1]
        sums[1:] = block
        sums.cumsum(out=sums)
        self._last += len(block)

    def area(self, positions: NDArray[np.float64]) -> Levels:
        """The integral of the signal up to each position. Only differences between these mean anything."""
        bits_a_sample = self._baud / self._rate
        on_tape = positions - self._first_sample * bits_a_sample
        return (
            np.interp(on_tape, self._places[: self._last + 1], self._sums[: self._last + 1]) * bits_a_sample
        )

    def _rewind(self) -> None:
        dropped = self._last - self._kept
        self._sums[: self._kept + 1] = self._sums[dropped : self._last + 1] - self._sums[self._last]
        self._first_sample += dropped
        self._last = self._kept
