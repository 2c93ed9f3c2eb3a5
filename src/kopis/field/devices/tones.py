"""The signals of annex E and the gongs of annex F, as samples."""

import numpy as np
from numpy.typing import NDArray

from kopis.field.devices.timing import standard_seconds
from kopis.protocols.audio import RATE, Samples
from kopis.protocols.jsvv import Command, Gong, Signal, Spare

_LOW, _HIGH, _TOP = 220.0, 440.0, 880.0
_GONG_NOTES = {Gong.OPENING: (_LOW, _HIGH, _TOP), Gong.CLOSING: (_TOP, _HIGH, _LOW)}
_HORN = (0.5, 0.2, 0.12, 0.06)  # the strength of each harmonic; small speakers can't play 220 Hz alone
_BELL = (0.7, 0.15)
_FADE_SECONDS = 0.01


def tone(command: Command) -> Samples | None:
    """A signal or a gong; None for any other command."""
    if isinstance(command, Gong):
        return np.concatenate([_bell(pitch) for pitch in _GONG_NOTES[command]])
    if not (course := _course(command)):
        return None
    times, pitches = zip(*course, strict=True)
    seconds = np.arange(round(standard_seconds(command) * RATE)) / RATE
    return _voice(np.interp(seconds, times, pitches), _HORN)


def _course(command: Command) -> list[tuple[float, float]]:
    """Points of (second, pitch), between which the pitch glides."""
    match command:
        case Signal.GENERAL_WARNING:
            return _alternating(first=_HIGH, spans=(4, 3), glide=2, until=140)
        case Signal.TEST_TONE:
            return [(0, _LOW), (4, _HIGH), (136, _HIGH), (140, _LOW)]
        case Signal.FIRE_ALARM:
            return _alternating(first=_LOW, spans=(2, 2), glide=0.02, until=60)
        case Spare.UNUSED_SIGNAL:  # the rhythm of 2008, article 13
            return _alternating(first=_HIGH, spans=(15, 10), glide=2, until=140)
        case _:
            return []


def _alternating(first: float, spans: tuple[int, int], glide: float, until: int) -> list[tuple[float, float]]:
    course = [(0.0, _LOW)]
    start = 0
    while start < until:
        for pitch, span in zip((first, _LOW + _HIGH - first), spans, strict=True):
            course += [(start + glide / 2, pitch), (start + span - glide / 2, pitch)]
            start += span
    return course


def _bell(pitch: float) -> Samples:
    decay = np.exp(-2 * np.arange(RATE, dtype=np.float32) / RATE)
    return (_voice(np.full(RATE, pitch), _BELL) * decay).astype(np.float32)


def _voice(pitch: NDArray[np.float64], harmonics: tuple[float, ...]) -> Samples:
    # Whole turns are dropped before single precision could lose the fraction.
    phase = (np.cumsum(pitch / RATE) % 1 * 2 * np.pi).astype(np.float32)
    samples = np.zeros_like(phase)
    for number, strength in enumerate(harmonics, start=1):
        samples += strength * np.sin(number * phase)
    fade = np.linspace(0, 1, round(_FADE_SECONDS * RATE), dtype=np.float32)
    samples[: len(fade)] *= fade
    samples[-len(fade) :] *= fade[::-1]
    return samples
