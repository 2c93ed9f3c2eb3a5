"""How strong each tone is, ten times in the length of a tone, and how strong everything else is."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from kopis.protocols.audio import Samples
from kopis.protocols.selcall._codes import BAND, TOLERANCE

FRAMES_A_TONE = 10
NO_TONE = -1

_OVERSAMPLING = 3.4  # bins to the width of a tone's peak: a tone between two bins loses little
_PEAK_REACH = 2.5  # in peak widths: the main lobe and the first side lobe
_MEDIAN_TO_RMS = 1 / math.sqrt(math.log(2))
_MEAN_TO_RMS = 2 / math.sqrt(math.pi)
_NOISE_CREST = 3.2  # the highest peak of mere noise stays under this many times its RMS
_NOISE_CHANGE = 1.25  # more than chance moves one measurement
_NOISE_LEAP = 1.13  # more than chance raises one frame's noise
_NOISE_MEMORY = 12  # blocks


class Frames(NamedTuple):
    amplitudes: NDArray[np.float32]  # a row a frame, a column a tone
    floor: NDArray[np.float32]  # the RMS of the noise, or of noise that would have the second highest peak
    winner: NDArray[np.intp]  # the tone at the highest peak in the band, or NO_TONE
    foreign: NDArray[np.float32]  # the height of that peak if it is no tone, else 0

    @classmethod
    def silent(cls, count: int, tones: int) -> "Frames":
        nothing = np.zeros(count, np.float32)
        return cls(np.zeros((count, tones), np.float32), nothing + 1e-9, np.full(count, NO_TONE), nothing)

    def then(self, later: "Frames") -> "Frames":
        """These frames moved on: as many old ones go as new ones come."""
        count = len(later.floor)
        return Frames(
            np.concatenate([self.amplitudes[count:], later.amplitudes]),
            np.concatenate([self.floor[count:], later.floor]),
            np.concatenate([self.winner[count:], later.winner]),
            np.concatenate([self.foreign[count:], later.foreign]),
        )


class Spectrum:
    """A plain window one tone long is the matched filter of a tone whose phase is unknown.

    The band is first moved down to zero and thinned out, so the many windows cost little at any rate.
    """

    def __init__(self, hertz: Iterable[float], tone_seconds: float, rate: int, frames_a_block: int) -> None:
        self.hop = round(tone_seconds * rate / FRAMES_A_TONE)
        hop_seconds = self.hop / rate
        hops = _fast_size(FRAMES_A_TONE + frames_a_block)
        thin_hop = math.ceil((BAND[1] - BAND[0]) * hop_seconds)
        window = FRAMES_A_TONE * thin_hop
        lowest = round(BAND[0] * hops * hop_seconds)
        self._audio = np.zeros(hops * self.hop, np.float32)
        self._band = slice(lowest, lowest + hops * thin_hop)
        self._thin = np.zeros(hops * thin_hop, np.complex64)
        self._windows = sliding_window_view(self._thin, window)[::thin_hop][-frames_a_block:]
        size = _fast_size(window * _OVERSAMPLING)
        self._padded = np.zeros((frames_a_block, size), np.complex64)
        bin_hertz = (lowest / hops + np.arange(size) * thin_hop / size) / hop_seconds
        self._bins = np.count_nonzero(bin_hertz < BAND[1])
        reach = int(_PEAK_REACH * size / window)
        self._peak = np.arange(-reach, reach + 1)
        self._rows = np.arange(frames_a_block)[:, None]
        near = np.abs(bin_hertz / np.array(list(hertz))[:, None] - 1) <= TOLERANCE
        self._tone_at = np.where(near.any(axis=0), near.argmax(axis=0), NO_TONE)
        widest = near.sum(axis=1).max()
        self._tone_bins = np.array([np.resize(np.flatnonzero(bins), widest) for bins in near]).T
        self._noise = 0.0
        self._noise_blocks = 0

    def measure(self, block: Samples) -> Frames:
        spectra = self._spectra(block)
        amplitudes = spectra[:, self._tone_bins].max(axis=1)
        noise = self._follow_noise(spectra)
        peaks = spectra.argmax(axis=1)
        winner = self._tone_at[peaks]
        foreign = spectra.max(axis=1) * (winner == NO_TONE)
        spectra[self._rows, (peaks[:, None] + self._peak) % self._bins] = 0
        # Noise leaps when a carrier drops, and the average lags: believed, it would make tones of the leap.
        own_noise = spectra.sum(axis=1) * (_MEAN_TO_RMS / (self._bins - len(self._peak)))
        noises = np.where(own_noise > _NOISE_LEAP * noise, own_noise, noise + 1e-9)
        floor = np.maximum(spectra.max(axis=1) / _NOISE_CREST, noises)
        return Frames(amplitudes, floor, winner, foreign)

    def _spectra(self, block: Samples) -> NDArray[np.float32]:
        self._audio = np.concatenate([self._audio[len(block) :], block])
        # With any other `norm`, NumPy works in double precision at several times the cost.
        self._thin[:] = np.fft.ifft(np.fft.rfft(self._audio, norm="forward")[self._band], norm="ortho")
        self._padded[:, : self._windows.shape[1]] = self._windows
        spectra: NDArray[np.float32] = np.abs(np.fft.fft(self._padded, norm="ortho")[:, : self._bins])
        return spectra

    def _follow_noise(self, spectra: NDArray[np.float32]) -> float:
        """Steady noise is averaged, since every threshold hangs on it. A squelch that moves starts afresh."""
        some = spectra[::-4, ::2].flatten()
        some.partition(len(some) // 2)
        now = float(some[len(some) // 2]) * _MEDIAN_TO_RMS
        steady = self._noise / _NOISE_CHANGE < now < self._noise * _NOISE_CHANGE
        self._noise_blocks = min(self._noise_blocks + 1, _NOISE_MEMORY) if steady else 1
        self._noise += (now - self._noise) / self._noise_blocks
        return self._noise


def _fast_size(at_least: float) -> int:
    return min(odd << math.ceil(math.log2(at_least / odd)) for odd in (1, 3, 5))
