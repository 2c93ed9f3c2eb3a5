"""The rotary siren (5.8): a mains motor that knows nothing but the controller's relay."""

import math

from kopis.protocols.jsvv import Signal

_FULL_PITCH = 440.0  # annex G
_AUDIBLE_PITCH = 100.0
# Time constants, chosen so that the pause of the general warning falls to about 220 Hz.
_SPIN_UP = 1.5
_SPIN_DOWN = 4.5
_NEW_SIGNAL_AFTER = 12.0  # the longest pause inside a signal is 10 s
_TOLERANCE = 1.0
_FIRST_PULSES = {Signal.GENERAL_WARNING: 7.0, Signal.FIRE_ALARM: 25.0}  # 5.2.6


class RotarySiren:
    """Tell it when the relay moves; ask it what a listener hears. It has no battery (3.8)."""

    kind = "rotary siren"

    def __init__(self) -> None:
        self.relay_closed = False
        self.mains_ok = True
        self.since: float | None = None  # when the last signal began
        self._first_pulse: float | None = None
        self._switched_at = -math.inf
        self._pitch_when_switched = 0.0

    @property
    def driven(self) -> bool:
        return self.relay_closed and self.mains_ok

    def set_relay(self, closed: bool, now: float) -> None:
        self._switch(closed, self.mains_ok, now)

    def set_mains(self, ok: bool, now: float) -> None:
        self._switch(self.relay_closed, ok, now)

    def pitch(self, now: float) -> float:
        """In hertz. The rotor takes seconds to spin up, and longer to run down."""
        target, lag = (_FULL_PITCH, _SPIN_UP) if self.driven else (0.0, _SPIN_DOWN)
        return target + (self._pitch_when_switched - target) * math.exp((self._switched_at - now) / lag)

    def is_sounding(self, now: float) -> bool:
        return self.driven or self.pitch(now) > _AUDIBLE_PITCH

    def signal(self, now: float) -> Signal | None:
        """The signal under way, as soon as its first pulse gives it away."""
        if self.since is None or self._has_rested(now):
            return None
        pulse = now - self.since if self._first_pulse is None else self._first_pulse
        if pulse > max(_FIRST_PULSES.values()) + _TOLERANCE:
            return Signal.TEST_TONE
        for signal, seconds in _FIRST_PULSES.items():
            if self._first_pulse is not None and abs(pulse - seconds) <= _TOLERANCE:
                return signal
        return None

    def _switch(self, relay_closed: bool, mains_ok: bool, now: float) -> None:
        if (relay_closed and mains_ok) != self.driven:
            if self._has_rested(now):
                self.since, self._first_pulse = now, None
            elif self.since is not None and self._first_pulse is None:
                self._first_pulse = now - self.since
            self._pitch_when_switched, self._switched_at = self.pitch(now), now
        self.relay_closed, self.mains_ok = relay_closed, mains_ok

    def _has_rested(self, now: float) -> bool:
        return not self.driven and now - self._switched_at > _NEW_SIGNAL_AFTER
