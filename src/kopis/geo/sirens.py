"""An end device of the warning system, as far as its place and its sound go."""

from dataclasses import dataclass
from enum import StrEnum

__all__ = ["Siren", "SirenKind"]


class SirenKind(StrEnum):
    ELECTRONIC = "electronic"
    ROTARY = "rotary"
    ADDRESS_SYSTEM = "address-system"
    PANEL = "panel"
    SENSOR = "sensor"


@dataclass(frozen=True, slots=True)
class Siren:
    """What is `None` takes the default for the kind. `kind` may be given as its text."""

    name: str
    kind: str
    latitude: float
    longitude: float
    rating_db: float | None = None
    """The A-weighted level at 30 m."""
    height_m: float | None = None
    spread_m: float | None = None
    """How far from its position an address system has loudspeakers."""
    edition: int = 2025
    faulty: bool = False
    key: str = ""
    """The caller's own identifier, given back in findings."""
