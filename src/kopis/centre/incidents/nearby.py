"""Topics for those who show the incidents around a place or of one caller, and need not hear of all."""

import math
from zlib import crc32

from kopis.centre.incidents.parameters import NEAR_METRES

KILOMETRES_PER_DEGREE = 69  # of longitude, at the country's northern tip: the least anywhere in it
_CELLS_A_DEGREE = 20
_GROUPS_OF_CALLERS = 256  # so that a topic tells nothing of a number


def of_place(latitude: float, longitude: float) -> str:
    return _topic_of(math.floor(latitude * _CELLS_A_DEGREE), math.floor(longitude * _CELLS_A_DEGREE))


def of_caller(number: str) -> str:
    return f"incidents.of:{crc32(number.encode(errors='replace')) % _GROUPS_OF_CALLERS}"


def around(position: tuple[float, float], region: str) -> list[str]:
    """Of all the places where an incident would count as related."""
    reach = NEAR_METRES.get(region) / 1000 / KILOMETRES_PER_DEGREE
    rows, columns = (
        range(
            math.floor((middle - reach) * _CELLS_A_DEGREE), math.floor((middle + reach) * _CELLS_A_DEGREE) + 1
        )
        for middle in position
    )
    return [_topic_of(row, column) for row in rows for column in columns]


def _topic_of(row: int, column: int) -> str:
    return f"incidents.at:{row}.{column}"
