"""Stacked bars, laid out for `reports/_chart.html`.

Lengths are in per cent, so the picture fills any width while its letters keep their size.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import accumulate, count
from math import ceil

_MOST_LABELS = 16
_MOST_LINES = 5
_ROW_PIXELS = 22


@dataclass(frozen=True, slots=True)
class Piece:
    """It starts at `start` when measured from the axis, and at `rest` from the far side."""

    series: int
    title: str
    start: str
    length: str
    rest: str


@dataclass(frozen=True, slots=True)
class Bar:
    label: str
    total: int
    pieces: list[Piece]
    start: str
    middle: str
    thickness: str
    end: str


@dataclass(frozen=True, slots=True)
class Chart:
    """`values` are each bar's name and its count in every series. Bars with long names lie down."""

    title: object
    series: Sequence[object]
    values: Sequence[tuple[object, Sequence[int]]]
    is_lying: bool = False

    @property
    def highest(self) -> int:
        return max((sum(counts) for _, counts in self.values), default=0)

    @property
    def pixels(self) -> int:
        return _ROW_PIXELS * len(self.values)

    @property
    def lines(self) -> list[tuple[int, str]]:
        """Round numbers, each with its distance from the top."""
        step, top = self._scale()
        return [(value, _per_cent(1 - value / top)) for value in range(0, top + 1, step)]

    @property
    def bars(self) -> Iterator[Bar]:
        top = self.highest if self.is_lying else self._scale()[1]
        slot = 1 / len(self.values)
        thickness, every = (
            min(0.72 * slot, 1 if self.is_lying else 0.06),
            ceil(len(self.values) / _MOST_LABELS),
        )
        for place, (name, counts) in enumerate(self.values):
            label = f"{name.day}. {name.month}." if isinstance(name, date) else str(name)
            pieces = [
                Piece(
                    series,
                    f"{label} · {self.series[series]}: {value}",
                    *(_per_cent(part / top) for part in (end - value, value, top - end)),
                )
                for series, (value, end) in enumerate(zip(counts, accumulate(counts), strict=True))
                if value
            ]
            middle = (place + 0.5) * slot
            lengths = (middle - thickness / 2, middle, thickness, sum(counts) / top)
            is_labelled = self.is_lying or place % every == 0
            yield Bar(label if is_labelled else "", sum(counts), pieces, *map(_per_cent, lengths))

    def _scale(self) -> tuple[int, int]:
        steps = (digit * 10**power for power in count() for digit in (1, 2, 5))
        step = next(step for step in steps if step * _MOST_LINES >= self.highest)
        return step, step * max(1, ceil(self.highest / step))


def _per_cent(fraction: float) -> str:
    return f"{fraction:.2%}"
