"""The two laws of telephone sound (ITU-T G.711), to and from signed 16-bit little-endian samples."""

import numpy as np
from numpy.typing import NDArray

from kopis.protocols.streams import Codec

__all__ = ["decode", "encode"]

_POSITIVE = 0x80
_INVERTED_BITS = {Codec.PCMA: 0x55, Codec.PCMU: 0x7F}
_MU_BIAS = 132


def encode(pcm: bytes, codec: Codec) -> bytes:
    """A byte for each sample. `pcm` has an even length."""
    return _CODES[codec].take(np.frombuffer(pcm, "<u2")).tobytes()


def decode(data: bytes, codec: Codec) -> bytes:
    return _SAMPLES[codec].take(np.frombuffer(data, np.uint8)).tobytes()


def _steps(codec: Codec) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Where each of the 128 steps of magnitude begins, and its middle (tables 1 and 2, scaled to 16 bits)."""
    segment, step = np.divmod(np.arange(128), 16)
    if codec is Codec.PCMA:
        width = 8 << np.maximum(segment, 1)
        start = (step + 16 * (segment > 0)) * width
    else:
        width = 8 << segment
        start = (step + 16) * width - _MU_BIAS
    return start, start + width // 2


def _samples_by_code(codec: Codec) -> NDArray[np.int16]:
    _, middles = _steps(codec)
    plain = np.arange(256) ^ _INVERTED_BITS[codec]
    return (middles[plain % 128] * np.where(plain & _POSITIVE, 1, -1)).astype("<i2")


def _codes_by_sample(codec: Codec) -> NDArray[np.uint8]:
    starts, _ = _steps(codec)
    samples = np.arange(2**16).astype(np.int16).astype(np.int64)
    # A-law has no zero, so its negative half mirrors the positive one about -1/2.
    magnitudes = np.where(samples < 0, -samples - (codec is Codec.PCMA), samples)
    plain = np.searchsorted(starts, magnitudes, side="right") - 1 + _POSITIVE * (samples >= 0)
    return np.asarray(plain ^ _INVERTED_BITS[codec], np.uint8)


_SAMPLES = {codec: _samples_by_code(codec) for codec in Codec}
_CODES = {codec: _codes_by_sample(codec) for codec in Codec}
