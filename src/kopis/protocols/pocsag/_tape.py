"""The last second of audio, to be read at any bit timing."""

import numpy as np
from numpy.typing import NDArray

from kopis.protocols.audio import Samples
from kopis.protocols.pocsag._words import BAUD, Levels


class Tape:
    """Positions count nominal bits from the start of the stream; before it lies silence.

    The tape holds the running sum of the samples, so the mean over a bit, which is its matched filter,
    costs one subtraction wherever the bit begins.
    """

    def __init__(self, rate: int) -> None:
        self._samples_a_bit = rate / BAUD
        self._sums = np.zeros(rate + 1)
        self._first_sample = -rate

    @property
    def end(self) -> float:
        return (self._first_sample + len(self._sums) - 1) / self._samples_a_bit

    def append(self, block: Samples) -> None:
        kept = self._sums[len(block) :] - self._sums[-1]
        self._sums = np.concatenate([kept, np.cumsum(block, dtype=np.float64)])
        self._first_sample += len(block)

    def area(self, positions: NDArray[np.float64]) -> Levels:
        """The integral of the signal up to each position. Only differences between these mean anything."""
        exact = positions * self._samples_a_bit - self._first_sample
        whole = exact.astype(np.intp)
        below, above = self._sums[whole], self._sums[whole + 1]
        return (below + (exact - whole) * (above - below)) / self._samples_a_bit
