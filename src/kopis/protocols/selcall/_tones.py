"""Single tones, picked out of the spectrum as it passes."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from kopis.protocols.selcall._codes import TONES
from kopis.protocols.selcall._spectrum import FRAMES_A_TONE, NO_TONE, Frames

CLEAR = 3.9
"""How many times a tone must stand above the floor. Noise gets there once in some 10,000 tone lengths."""

_REACH = 9  # frames on either side of a peak, short of where the same tone may sound again
_OFFSETS = np.arange(-_REACH, _REACH + 1)
_FLANK = np.array([FRAMES_A_TONE, FRAMES_A_TONE + 1])
_GREATEST_SHIFT = 2  # frames between a tone's peak and its middle
_SHOULDER = 0.7  # of a peak: at this height a tone of the right length is 0.6 wide
_MARGIN = int(_FLANK[-1]) + _GREATEST_SHIFT


@dataclass(frozen=True, slots=True)
class Flank:
    """What lies where the next or the previous tone would be."""

    amplitude: float
    floor: float
    foreign: float  # the amplitude of a tone that the standard does not have
    symbol: str  # of the strongest tone there


@dataclass(frozen=True, slots=True)
class Tone:
    """Times and widths are in nominal tone lengths."""

    symbol: str
    middle: float
    width: float
    amplitude: float
    floor: float
    before: Flank
    after: Flank


class ToneFinder:
    def __init__(self, frames_a_block: int) -> None:
        self._frames = Frames.silent(2 * _MARGIN + frames_a_block, len(TONES))
        self._due = np.arange(_MARGIN, _MARGIN + frames_a_block)
        self._first_frame = -len(self._frames.floor)

    @property
    def searched_to(self) -> float:
        return self._time(self._due[-1])

    def feed(self, block: Frames) -> list[Tone]:
        self._frames = amplitudes, floor, winner, _ = self._frames.then(block)
        self._first_frame += len(block.floor)
        due = self._due
        clear = due[(winner[due] != NO_TONE) & (amplitudes[due, winner[due]] > CLEAR * floor[due])]
        if not len(clear):
            return []
        tracks = amplitudes[clear[:, None] + _OFFSETS, winner[clear, None]]
        peaks = np.flatnonzero(tracks.argmax(axis=1) == _REACH)
        return [self._describe(int(clear[peak]), tracks[peak]) for peak in peaks]

    def _describe(self, frame: int, track: NDArray[np.float32]) -> Tone:
        tone = int(self._frames.winner[frame])
        amplitude = float(track[_REACH])
        above_half = np.maximum(track - amplitude / 2, 0)
        shift = float(above_half @ _OFFSETS / above_half.sum())
        middle = frame + min(max(round(shift), -_GREATEST_SHIFT), _GREATEST_SHIFT)
        return Tone(
            symbol=TONES[tone],
            middle=self._time(frame + shift),
            width=np.count_nonzero(track > _SHOULDER * amplitude) / FRAMES_A_TONE,
            amplitude=amplitude,
            floor=float(self._frames.floor[frame]),
            before=self._flank(middle - _FLANK, tone),
            after=self._flank(middle + _FLANK, tone),
        )

    def _flank(self, frames: NDArray[np.int_], beside: int) -> Flank:
        others = self._frames.amplitudes[frames]
        others[:, beside] = 0
        floor = float(self._frames.floor[frames].sum()) / len(frames)
        symbol = TONES[int(others.max(axis=0).argmax())]
        return Flank(float(others.max()), floor, float(self._frames.foreign[frames].max()), symbol)

    def _time(self, frame: float) -> float:
        """The middle of a frame's window, which ends with the frame's own hop."""
        return float(self._first_frame + frame + 1) / FRAMES_A_TONE - 0.5
