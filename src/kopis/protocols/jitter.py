"""Turns packets that come unevenly into an even flow of frames."""

import numpy as np

from kopis.protocols.rtp import (
    FRAME,
    FRAME_BYTES,
    MOST_MISORDER,
    SILENCE,
    Packet,
    sequences_between,
    ticks_between,
)
from kopis.protocols.streams import RATE

__all__ = ["JitterBuffer"]

_SPARE = FRAME
_MOST_HELD = RATE // 2
_WATCHED_FRAMES = 150
_QUIET = 300


class JitterBuffer:
    """Its clock is `take`, which is called every 20 ms. What was lost is heard as silence.

    A late packet lengthens the delay at once. When all packets have been early for three seconds, the delay
    is shortened again, in a pause of the speech if one comes. That also makes up for the sender's clock.
    """

    def __init__(self) -> None:
        self._sound = bytearray()
        self._timestamp = 0  # of the first sample in `_sound`
        self._newest: Packet | None = None
        self._frames_to_wait = 0
        self._frames_to_skip = 0
        self._frames_watched = 0
        self._least_lead: int | None = None

    def put(self, packet: Packet, pcm: bytes) -> None:
        """`pcm` is the packet's decoded payload, of any length."""
        lead = ticks_between(self._timestamp, packet.timestamp)
        newest = self._newest
        if newest is None or newest.ssrc != packet.ssrc:
            self._newest, lead = packet, self._go_on_from(packet)
        elif not -MOST_MISORDER < sequences_between(newest.sequence, packet.sequence) <= 0:
            self._newest = packet
            if not 0 <= lead <= _MOST_HELD:
                lead = self._go_on_from(packet)
        elif not 0 <= lead <= _MOST_HELD:
            self._wait_for_such(lead)
            return
        if self._least_lead is None or lead < self._least_lead:
            self._least_lead = lead
        self._sound += bytes(max(2 * lead - len(self._sound), 0))
        self._sound[2 * lead : 2 * lead + len(pcm)] = pcm
        if (excess := len(self._sound) // 2 - _MOST_HELD) > 0:
            self._skip(excess)

    def take(self) -> bytes:
        if self._frames_to_wait:
            self._frames_to_wait -= 1
            return SILENCE
        self._frames_watched += 1
        if self._frames_watched == _WATCHED_FRAMES:
            self._review_delay()
        if self._frames_to_skip and self._is_quiet():
            self._frames_to_skip -= 1
            self._skip(FRAME)
        frame = bytes(self._sound[:FRAME_BYTES]).ljust(FRAME_BYTES, b"\0")
        del self._sound[:FRAME_BYTES]
        self._timestamp += FRAME
        return frame

    def _go_on_from(self, packet: Packet) -> int:
        """Places it after all that is held, whatever its timestamp. Gives its lead."""
        lead = max(len(self._sound) // 2, _SPARE)
        self._timestamp = packet.timestamp - lead
        self._frames_to_skip = 0
        return lead

    def _wait_for_such(self, lead: int) -> None:
        """This one was overtaken and has missed its turn. The next one as late as it will not."""
        if 0 < -lead <= _MOST_HELD // 2:
            self._frames_to_wait = max(self._frames_to_wait, -(lead // FRAME))
            self._frames_to_skip, self._least_lead = 0, 0

    def _review_delay(self) -> None:
        needless = max((self._least_lead or 0) - _SPARE, 0) // FRAME
        overdue = min(needless, self._frames_to_skip)
        self._skip(overdue * FRAME)
        self._frames_to_skip, self._frames_watched, self._least_lead = needless - overdue, 0, None

    def _is_quiet(self) -> bool:
        samples = np.frombuffer(bytes(self._sound[:FRAME_BYTES]), "<i2")
        return bool(np.all((samples > -_QUIET) & (samples < _QUIET)))

    def _skip(self, samples: int) -> None:
        del self._sound[: 2 * samples]
        self._timestamp += samples
        if self._least_lead is not None:
            self._least_lead -= samples
