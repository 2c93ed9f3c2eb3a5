"""Who hears what. All rooms are mixed at once, since a call of numpy costs more than a frame of samples."""

from collections.abc import Sequence

import numpy as np

from kopis.protocols.rtp import FRAME, FRAME_BYTES


class Playback:
    def __init__(self, name: str, sound: bytes, repeats: bool) -> None:
        self.name, self._sound, self._repeats = name, sound, repeats
        self._position = 0

    @property
    def has_ended(self) -> bool:
        return self._position >= len(self._sound)

    def take(self) -> bytes:
        frame = b""
        while len(frame) < FRAME_BYTES and not self.has_ended:
            piece = self._sound[self._position : self._position + FRAME_BYTES - len(frame)]
            frame += piece
            self._position += len(piece)
            if self._repeats and self.has_ended:
                self._position = 0
        return frame.ljust(FRAME_BYTES, b"\0")


def mix(played: Sequence[bytes], spoken: Sequence[bytes], rooms: Sequence[int]) -> tuple[bytes, bytes]:
    """Takes a frame for each room, a frame from each leg, and the index of each leg's room.

    Gives the frames of the rooms' whole sound, and the frames for the legs, each without its own voice.
    """
    voices, wholes = _samples(spoken), _samples(played)
    indexes = np.array(rooms, np.intp)
    np.add.at(wholes.reshape(-1), (indexes[:, None] * FRAME + np.arange(FRAME)).ravel(), voices.ravel())
    return _pcm(wholes), _pcm(wholes[indexes] - voices)


def _samples(frames: Sequence[bytes]) -> np.ndarray:
    return np.frombuffer(b"".join(frames), "<i2").reshape(-1, FRAME).astype(np.int32)


def _pcm(samples: np.ndarray) -> bytes:
    return samples.clip(-(2**15), 2**15 - 1).astype("<i2").tobytes()
