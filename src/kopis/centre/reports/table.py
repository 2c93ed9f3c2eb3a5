"""What every statistic gives. Cells are plain values, so a page and a file can each write them their way."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from math import ceil
from typing import TYPE_CHECKING

from kopis.centre.reports.charts import Chart
from kopis.centre.reports.scope import Grouping, Scope
from kopis.centre.web.paging import Rows

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise

Row = Sequence[object]


@dataclass(frozen=True, slots=True)
class Table:
    """The chart is made only if it is asked for: a file has none."""

    headings: Sequence["StrOrPromise"]
    rows: Rows[Row]
    chart: Callable[[], Chart]
    total: Row | None = None


@dataclass(frozen=True, slots=True)
class Statistic:
    """With a `grouping`, the reader may choose another."""

    slug: str
    tab: "StrOrPromise"
    title: "StrOrPromise"
    note: "StrOrPromise"
    make: Callable[[Scope], Table]
    grouping: Grouping | None = None


def share(part: int, whole: int) -> float | None:
    return round(100 * part / whole, 1) if whole else None


def percentile(values: Iterable[float], per_cent: int) -> float | None:
    """By nearest rank: always a value that occurred."""
    ordered = sorted(values)
    return round(ordered[ceil(len(ordered) * per_cent / 100) - 1], 1) if ordered else None
