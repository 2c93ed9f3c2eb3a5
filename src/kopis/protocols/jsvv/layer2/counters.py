"""The message counters, by which repeats and losses are found (2.5.2)."""

_MODULUS = 2**32
_LONGEST_LOSS = 10_000


def next_counter(last: int | None, time: float) -> int:
    """A sender without a count starts at its Unix time, which is ahead of any count that it forgot."""
    return (int(time) if last is None else last + 1) % _MODULUS


def lost_before(counter: int, last: int | None) -> int | None:
    """How many messages are missing between `last` and this one, or None if this one is not newer.

    Counters wrap, so "newer" is less than half the circle ahead. A long leap is a new count, not a loss.
    """
    if last is None:
        return 0
    ahead = (counter - last) % _MODULUS
    if not 0 < ahead < _MODULUS // 2:
        return None
    return ahead - 1 if ahead <= _LONGEST_LOSS else 0
