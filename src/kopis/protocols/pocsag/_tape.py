"""The last second of audio or more, to be read at any bit timing."""

import numpy as np
from numpy.typing import NDArray

from kopis.protocols.audio import Samples
from kopis.protocols.pocsag._words import BAUD, Levels

_ROOM_SECONDS = 4


class Tape:
    """Positions count nominal bits from the start of the stream; before it lies silence.

    The tape holds the running sum of the samples, so the mean over a bit, which is its matched filter,
    costs one subtraction wherever the bit begins.
    """

    def __init__(self, rate: int) -> None:
        self._rate = rate
        self._sums = np.zeros(_ROOM_SECONDS * rate)
        self._places = np.arange(len(self._sums)) * (BAUD / rate)
        self._last = rate
        self._first_sample = -rate

    @property
    def end(self) -> float:
        return (self._first_sample + self._last) * BAUD / self._rate

    def append(self, block: Samples) -> None:
        if self._last + len(block) >= len(self._sums):
            self._rewind()
        sums = self._sums[self._last : self._last + len(block) + 1]
        sums[1:] = block
        sums.cumsum(out=sums)
        self._last += len(block)

    def area(self, positions: NDArray[np.float64]) -> Levels:
        """The integral of the signal up to each position. Only differences between these mean anything."""
        bits_a_sample = BAUD / self._rate
        on_tape = positions - self._first_sample * bits_a_sample
        return (
            np.interp(on_tape, self._places[: self._last + 1], self._sums[: self._last + 1]) * bits_a_sample
        )

    def _rewind(self) -> None:
        dropped = self._last - self._rate
        self._sums[: self._rate + 1] = self._sums[dropped : self._last + 1] - self._sums[self._last]
        self._first_sample += dropped
        self._last = self._rate
