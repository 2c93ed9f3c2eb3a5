"""Audio as the modems see it: mono samples between -1 and 1."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from kopis.errors import KopisError

__all__ = ["RATE", "Samples", "UnsupportedRate", "from_pcm", "silence", "to_pcm"]

Samples = NDArray[np.float32]

RATE = 22050
"""Samples a second, wherever no other rate is named."""

_RATES = range(8000, 192001)
_FULL_SCALE = 32768


class UnsupportedRate(KopisError, ValueError):
    """The sample rate is too low to carry the signals, or absurdly high."""


def silence(seconds: float, rate: int = RATE) -> Samples:
    return np.zeros(round(seconds * rate), np.float32)


def to_pcm(samples: Samples) -> bytes:
    """Signed 16-bit little-endian bytes. What lies beyond full scale is clipped."""
    return np.clip(np.rint(samples * _FULL_SCALE), -_FULL_SCALE, _FULL_SCALE - 1).astype("<i2").tobytes()


def from_pcm(pcm: bytes) -> Samples:
    """The samples in an even number of signed 16-bit little-endian bytes."""
    return np.frombuffer(pcm, "<i2").astype(np.float32) / np.float32(_FULL_SCALE)


def check_rate(rate: int) -> None:
    if rate not in _RATES:
        raise UnsupportedRate(f"A sample rate of {rate} Hz is outside {_RATES[0]} to {_RATES[-1]} Hz.")


class Blocks:
    """Cuts a stream into blocks of one size, so that no result depends on how it arrived."""

    def __init__(self, size: int) -> None:
        self._block = np.empty(size, np.float32)
        self._filled = 0

    def cut(self, samples: Samples) -> Iterator[Samples]:
        while len(samples):
            room = len(self._block) - self._filled
            piece, samples = samples[:room], samples[room:]
            self._block[self._filled : self._filled + len(piece)] = piece
            self._filled = (self._filled + len(piece)) % len(self._block)
            if not self._filled:
                # One NaN would poison every running sum after it.
                yield np.where(np.isfinite(self._block), self._block, np.float32(0))


class PcmStream:
    """Turns 16-bit bytes into samples when a read may end in the middle of one."""

    def __init__(self) -> None:
        self._odd_byte = b""

    def feed(self, pcm: bytes) -> Samples:
        pcm = self._odd_byte + pcm
        whole = len(pcm) & ~1
        self._odd_byte = pcm[whole:]
        return from_pcm(pcm[:whole])


class Resampler:
    """Changes the rate of a stream with a windowed-sinc filter."""

    _LOBES = 12

    def __init__(self, source_rate: int, target_rate: int) -> None:
        common = math.gcd(source_rate, target_rate)
        self._step, self._phases = source_rate // common, target_rate // common
        cutoff = min(1.0, target_rate / source_rate)
        reach = math.ceil(self._LOBES / cutoff)
        self._taps = np.arange(2 * reach)
        distance = self._taps - (reach - 1) - np.arange(self._phases)[:, None] / self._phases
        filters = np.sinc(cutoff * distance) * np.cos(np.pi / 2 * distance / reach) ** 2
        self._filters = (filters / filters.sum(axis=1, keepdims=True)).astype(np.float32)
        self._held = np.zeros(reach - 1, np.float32)
        self._position = 0

    def feed(self, samples: Samples) -> Samples:
        if self._step == self._phases:
            return samples
        held = np.concatenate([self._held, samples])
        usable = max(0, len(held) - len(self._taps) + 1)
        positions = np.arange(self._position, usable * self._phases, self._step)
        starts, phases = np.divmod(positions, self._phases)
        self._position += len(positions) * self._step - usable * self._phases
        self._held = held[usable:]
        resampled: Samples = np.einsum("ij,ij->i", held[starts[:, None] + self._taps], self._filters[phases])
        return resampled

    def flush(self) -> Samples:
        """The end of the stream, which the filter still holds."""
        return self.feed(np.zeros(0 if self._step == self._phases else len(self._taps) // 2, np.float32))
