"""Codes to audio."""

import numpy as np

from kopis.protocols.audio import RATE, Samples, check_rate, silence
from kopis.protocols.selcall._codes import TONE_SECONDS, Standard, frequencies, spell

_AMPLITUDE = 0.5
_PAUSE_TONES = 3
_FADE_SECONDS = 0.001


def encode(code: str, standard: Standard, rate: int = RATE, *, tone_c: float | None = None) -> Samples:
    """The tones of a code such as `69121`, `69B05C` or, with a pause in it, `69121-69100`.

    `tone_c` moves tone C, on which makers of EEA radios disagree: 2400 Hz by default, or 2247 Hz.
    """
    check_rate(rate)
    hertz = frequencies(standard, tone_c)
    seconds = TONE_SECONDS[standard]
    first, *others = (_sequence([hertz[tone] for tone in group], seconds, rate) for group in spell(code))
    pause = silence(_PAUSE_TONES * seconds, rate)
    return np.concatenate([first, *(np.append(pause, group) for group in others)])


def _sequence(hertz: list[float], seconds: float, rate: int) -> Samples:
    """Tones with no jump in phase between them and no click at either end."""
    times = (np.arange(round(len(hertz) * seconds * rate)) + 0.5) / rate
    cycles = np.interp(times, np.arange(len(hertz) + 1) * seconds, np.cumsum([0, *hertz]) * seconds)
    fade = np.minimum(1, np.minimum(times, times[::-1]) / _FADE_SECONDS)
    samples: Samples = (_AMPLITUDE * fade * np.sin(2 * np.pi * cycles)).astype(np.float32)
    return samples
