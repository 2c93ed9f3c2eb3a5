"""The real-time clock (4.3.14): a steady count of seconds, and the offset that makes it Unix time."""

STALE_AFTER = 120
_TOLERANCE = 2
_SAME_LAG = 10
_BELIEVED_AFTER = 55  # three heartbeats
_EARLIEST_PLAUSIBLE = 1_735_689_600  # 2025


class Clock:
    """It follows the host's clock until the centre or a technician sets it."""

    def __init__(self, correction: float) -> None:
        self.correction = correction
        self._offset = correction
        self._host_offset = 0.0
        self._was_set = correction != 0
        self._doubt: tuple[float, float] | None = None  # since when the centre has lagged, and by how much

    def time(self, now: float) -> int:
        return max(0, int(now + self._offset))

    def is_right(self, now: float) -> bool:
        return self.time(now) >= _EARLIEST_PLAUSIBLE and self._doubt is None

    def follow_host(self, host_time: float, now: float) -> None:
        self._host_offset = host_time - now
        if not self._was_set:
            self._offset = self._host_offset
        elif abs(self._offset - self._host_offset - self.correction) > _TOLERANCE:
            self.correction = self._offset - self._host_offset

    def set(self, time: int, now: float) -> None:
        self._offset, self._was_set, self._doubt = time - now, True, None
        self.correction = self._offset - self._host_offset

    def accepts(self, time: int, now: float) -> bool:
        """Whether a new, authentic message of this time is fresh. A later time moves the clock forward.

        A clock that ran ahead would leave the siren deaf for good, so a centre that lags steadily wins.
        """
        lag = now + self._offset - time
        if lag > STALE_AFTER:
            if self._doubt is None or abs(lag - self._doubt[1]) > _SAME_LAG:
                self._doubt = now, lag
            if now < self._doubt[0] + _BELIEVED_AFTER:
                return False
        if not -_TOLERANCE <= lag <= STALE_AFTER:
            self.set(time, now)
        self._doubt = None
        return True
