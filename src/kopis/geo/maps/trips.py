"""What is asked of the roads, and what they answer. It needs no scipy, which a node never loads."""

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from kopis.geo.distance import kilometres
from kopis.geo.maps.mercator import Array, Position

FARTHEST_OFF_ROAD = 1500
OFF_ROAD_KMH = 10
# For planning: the first so many units, and the minutes at which a road's colour changes.
RANKS, BANDS = 3, (7, 10, 15, 20, 25)
_BY_AIR_KMH = 35  # about 50 on a road that is 1.4 times as long


@dataclass(frozen=True, slots=True)
class Conditions:
    """`kmh` goes by `road_tags.CLASSES`. Closures and openings are points or areas, as WKB in WGS 84."""

    kmh: tuple[float, ...]
    over_limit: float
    tonnes: float
    height: float
    closed: tuple[bytes, ...] = ()
    opened: tuple[bytes, ...] = ()


class NoRoad(StrEnum):
    """Why a trip is reckoned by air."""

    NO_MAP = "no-map"
    AT_START = "no-road-at-start"
    AT_END = "no-road-at-end"
    BETWEEN = "no-way-between"
    NO_ANSWER = "no-answer"


@dataclass(frozen=True, slots=True)
class Trip:
    """`off_road` are the metres between its end and the road; `metres` and `seconds` include them."""

    seconds: float
    metres: float
    no_road: NoRoad | None = None
    off_road: float = 0
    opposite_seconds: float | None = None
    """To the other carriageway, if it ends on one of two."""
    line: tuple[Position, ...] = ()
    is_through_closure: bool = False

    @property
    def by_road(self) -> bool:
        return self.no_road is None


class Station(NamedTuple):
    position: Position
    turnout_seconds: float


class Arrivals(NamedTuple):
    """`paths` are by tile of that `level`. `homes` has a row of seconds for each; they may be infinite."""

    level: int
    paths: list[tuple[int, bytes]]
    homes: Array
    stations_without_road: list[int]


def by_air(start: Position, end: Position, cause: NoRoad) -> Trip:
    metres = 1000 * float(kilometres(*start, *end))
    return Trip(3.6 * metres / _BY_AIR_KMH, metres, cause, line=(start, end))
