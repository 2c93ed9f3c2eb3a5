"""An end device of the warning system, as far as its place and its sound go."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Protocol

__all__ = ["Siren", "SirenKind", "Sounding"]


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


class Sounding(Protocol):
    """What the acoustic model reads of a `Siren`, or of anything like one."""

    @property
    def kind(self) -> str: ...

    @property
    def latitude(self) -> float: ...

    @property
    def longitude(self) -> float: ...

    @property
    def rating_db(self) -> float | None: ...

    @property
    def height_m(self) -> float | None: ...

    @property
    def spread_m(self) -> float | None: ...

    @property
    def edition(self) -> int: ...
