"""A device's battery, and the voltage at which it counts as flat (3.14, 3.15)."""

from dataclasses import dataclass
from enum import Enum


class Chemistry(Enum):
    LEAD = "lead"
    LCO = "lco"
    LMO = "lmo"
    NMC = "nmc"
    LFP = "lfp"
    NCA = "nca"
    LTO = "lto"
    LI_POLYMER = "li-polymer"


# Volts a cell: the limit of 3.14, and a usual value when charged.
_CELLS = {
    Chemistry.LEAD: (1.9, 2.25),
    Chemistry.LCO: (3.3, 4.1),
    Chemistry.LMO: (3.3, 4.1),
    Chemistry.NMC: (3.3, 4.1),
    Chemistry.LFP: (2.75, 3.4),
    Chemistry.NCA: (3.3, 4.1),
    Chemistry.LTO: (2.0, 2.6),
    Chemistry.LI_POLYMER: (3.4, 4.1),
}


@dataclass(frozen=True, slots=True)
class Battery:
    chemistry: Chemistry = Chemistry.LEAD
    cells: int = 12

    @property
    def full_volts(self) -> float:
        return round(self.cells * _CELLS[self.chemistry][1], 3)

    @property
    def limit_volts(self) -> float:
        """At this voltage or below, the capacity is insufficient."""
        return round(self.cells * _CELLS[self.chemistry][0], 3)

    @property
    def cut_off_volts(self) -> float:
        """Here the device switches off even if nobody has been told (2025, 5.4.16)."""
        return round(self.limit_volts * 0.95, 3)
