"""How long a report waits, so that controllers with the same news do not all speak at once."""

import hashlib

from kopis.protocols.jsvv.service import Reports

LATEST = 2.9  # a report is owed within 3 s (2025, 4.3.19.1)

# The seconds over which the first, second and third sending are spread.
_URGENT = (1.4, 10.0, 20.0)
_LOST_MAINS = (58.0, 180.0, 360.0)  # a whole region may lose it in one second
_GOLDEN = (5**0.5 - 1) / 2


def is_urgent(cause: Reports) -> bool:
    """Lost mains is the one report that has no place in the mask."""
    return cause is not Reports.NONE


def delay(cause: Reports, address: int, sendings: int) -> float:
    """Before a report's next sending. A repeat waits this long on top of the set period."""
    windows = _URGENT if is_urgent(cause) else _LOST_MAINS
    return _share(address, sendings) * windows[min(sendings, len(windows) - 1)]


def _share(address: int, sendings: int) -> float:
    """From 0 to 1. A run of addresses is first spaced evenly; those that met then are parted by a hash."""
    if not sendings:
        return address * _GOLDEN % 1
    return int.from_bytes(hashlib.sha256(f"{address} {sendings}".encode()).digest()[:4]) / 2**32
