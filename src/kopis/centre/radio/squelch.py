"""Cuts the stretches of traffic out of a channel's audio."""

from collections import deque
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from kopis.protocols.audio import RATE, Blocks, Samples

_BLOCK_SECONDS = 0.1
_BLOCKS_BEFORE = 3
_BLOCKS_AFTER = 15  # longer than a pause for breath
_MOST_BLOCKS = 300  # also the most that a crash can lose


@dataclass(frozen=True, slots=True)
class Clip:
    at: datetime
    samples: Samples


class Squelch:
    """Opens when the RMS of the audio is above `level`."""

    def __init__(self, level: float) -> None:
        self._level = level
        self._blocks = Blocks(round(_BLOCK_SECONDS * RATE))
        self._before: deque[Samples] = deque(maxlen=_BLOCKS_BEFORE)
        self._clip: list[Samples] = []
        self._quiet = 0
        self._opened_at = self._fed_at = datetime.min  # noqa: DTZ901

    def feed(self, samples: Samples, now: datetime) -> list[Clip]:
        """`now` is the time of the last sample."""
        self._fed_at, clips = now, []
        blocks = list(self._blocks.cut(samples))
        for left, block in zip(range(len(blocks), 0, -1), blocks, strict=True):
            self._quiet = 0 if block.std() > self._level else self._quiet + 1
            if not self._clip and self._quiet:
                self._before.append(block)
                continue
            if not self._clip:
                self._opened_at = now - timedelta(seconds=(left + len(self._before)) * _BLOCK_SECONDS)
                self._clip, self._before = list(self._before), deque(maxlen=_BLOCKS_BEFORE)
            self._clip.append(block)
            if self._quiet >= _BLOCKS_AFTER or len(self._clip) >= _MOST_BLOCKS:
                clips += self.close()
        return clips

    def tick(self, now: datetime) -> list[Clip]:
        """A port need not send the silence between transmissions."""
        is_over = self._clip and now - self._fed_at > timedelta(seconds=_BLOCKS_AFTER * _BLOCK_SECONDS)
        return self.close() if is_over else []

    def close(self) -> list[Clip]:
        blocks, self._clip = self._clip, []
        return [Clip(self._opened_at, np.concatenate(blocks))] if blocks else []
