"""How strong each tone is, ten times in the length of a tone, and how strong everything else is."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kopis.protocols.audio import Samples
from kopis.protocols.selcall._codes import BAND, TOLERANCE

FRAMES_A_TONE = 10
NO_TONE = -1

_OVERSAMPLING = 3.4  # bins to the width of a tone's peak: a tone between two bins loses little
_PEAK_REACH = 2.5  # in peak widths: the main lobe and the first side lobe
_MEDIAN_TO_RMS = 1 / math.sqrt(math.log(2))
_NOISE_CREST = 3.2  # the highest peak of mere noise stays under this many times its RMS


class Frames(NamedTuple):
    amplitudes: NDArray[np.float32]  # a row a frame, a column a tone
    floor: NDArray[np.float32]  # the RMS of the noise, or of noise that would have the second highest peak
    winner: NDArray[np.intp]  # the tone at the highest peak in the band, or NO_TONE

    @classmethod
    def silent(cls, count: int, tones: int) -> "Frames":
        return cls(
            np.zeros((count, tones), np.float32), np.ones(count, np.float32) * 1e-9, np.full(count, NO_TONE)
        )

    def then(self, later: "Frames") -> "Frames":
        """These frames moved on: as many old ones go as new ones come."""
        count = len(later.floor)
        return Frames(
            np.concatenate([self.amplitudes[count:], later.amplitudes]),
            np.concatenate([self.floor[count:], later.floor]),
            np.concatenate([self.winner[count:], later.winner]),
        )


class Spectrum:
    """A plain window one tone long is the matched filter of a tone whose phase is unknown."""

    def __init__(self, hertz: Iterable[float], tone_seconds: float, rate: int, frames_a_block: int) -> None:
        window = round(tone_seconds * rate)
        self.hop = round(window / FRAMES_A_TONE)
        self._held = np.zeros(window - self.hop, np.float32)
        self._windows = np.arange(frames_a_block)[:, None] * self.hop + np.arange(window)
        self._size = _fast_size(window * _OVERSAMPLING)
        self._band = slice(*(round(edge * self._size / rate) for edge in BAND))
        self._bins = np.arange(self._band.stop - self._band.start)
        self._peak_reach = _PEAK_REACH * self._size / window
        bin_hertz = (self._bins + self._band.start) * rate / self._size
        near = np.abs(bin_hertz / np.array(list(hertz))[:, None] - 1) <= TOLERANCE
        self._tone_at = np.where(near.any(axis=0), near.argmax(axis=0), NO_TONE)
        widest = near.sum(axis=1).max()
        self._tone_bins = np.array([np.resize(np.flatnonzero(bins), widest) for bins in near])

    def measure(self, block: Samples) -> Frames:
        audio = np.concatenate([self._held, block])
        self._held = audio[len(block) :]
        windows = audio[self._windows]
        windows -= windows.mean(axis=1, keepdims=True)
        spectra = np.abs(np.fft.rfft(windows, self._size, norm="forward")[:, self._band])
        peaks = spectra.argmax(axis=1)
        second = np.where(np.abs(self._bins - peaks[:, None]) > self._peak_reach, spectra, 0).max(axis=1)
        middle = len(self._bins) // 2
        noise = np.partition(spectra, middle)[:, middle] * _MEDIAN_TO_RMS
        floor = np.maximum(noise, second / _NOISE_CREST) + 1e-9
        return Frames(spectra[:, self._tone_bins].max(axis=2), floor, self._tone_at[peaks])


def _fast_size(at_least: float) -> int:
    return min(odd << math.ceil(math.log2(at_least / odd)) for odd in (1, 3, 5))
