"""What a battery must hold for 72 hours without mains (JSVV 3.12), and when it is due for replacement."""

from dataclasses import dataclass
from datetime import date
from enum import StrEnum

from kopis.field.devices.battery import Battery, Chemistry
from kopis.tables import Choice
from kopis.words import Words

__all__ = ["CHEMISTRIES", "Currents", "Duty", "Need", "Pack", "need_of", "years_after"]

HOURS = 72
LEAST_LIFE_YEARS = 4  # 3.13
_LEFT_AT_END_OF_LIFE = 0.8  # 3.13
_GONGS_S = 2 * 3  # annex F
# 3.12.3: four signals, each with gongs and a message, and five minutes of speech that include their gongs.
_SOUNDING_S_A_DAY = 4 * (140 + _GONGS_S + 20) + 300
_SOUNDING_2008_S_A_DAY = 4 * 140 + 300  # article 10, with the longest of its three kinds of speech
_SHOWING_S_A_DAY = 30 * 60  # 2025, 3.12.7
_DAY_S = 86_400

_TOO_SMALL = Words("The battery is too small for 72 hours.", "Akumulátor nestačí na 72 hodin.")
_SHORT_LIVED = Words("A battery must last at least 4 years.", "Akumulátor musí mít životnost nejméně 4 roky.")
_DUE = Words("The battery is due for replacement.", "Akumulátor je třeba vyměnit.")
_FLAT = Words("The voltage is not above the limit.", "Napětí není vyšší než hraniční.")

CHEMISTRIES = Choice(
    {
        Chemistry.LEAD.value: ("olověný", "olovo", "olověná", "Pb", "AGM", "gel", "VRLA", "lead-acid"),
        Chemistry.LCO.value: ("LCO", "LiCoO2"),
        Chemistry.LMO.value: ("LMO", "LiMn2O4"),
        Chemistry.NMC.value: "NMC",
        Chemistry.LFP.value: ("LFP", "LiFePO4"),
        Chemistry.NCA.value: "NCA",
        Chemistry.LTO.value: "LTO",
        Chemistry.LI_POLYMER.value: ("Li-pol", "LiPo", "lithium-polymer"),
    }
)


class Duty(StrEnum):
    SIREN = "siren"  # or an address system's loudspeaker
    PANEL = "panel"
    SENSOR = "sensor"
    CONTROLLER = "controller"  # on layer 2; or an address system's exchange
    RECEIVER = "receiver"  # a controller on layer 1
    BASE_STATION = "base-station"

    def shares(self, edition: int) -> tuple[float, float]:
        """Of the time: active, which is sounding, showing or transmitting; and receiving."""
        sounding = _SOUNDING_2008_S_A_DAY if edition == 2008 else _SOUNDING_S_A_DAY
        return {
            Duty.SIREN: (sounding / _DAY_S, 0.0),
            Duty.PANEL: (_SHOWING_S_A_DAY / _DAY_S, 0.0),
            Duty.SENSOR: (0.0, 0.0),
            Duty.CONTROLLER: (0.03, 0.3),
            Duty.RECEIVER: (0.0 if edition == 2025 else 0.03, 0.3),
            Duty.BASE_STATION: (0.3, 0.7),
        }[self]


@dataclass(frozen=True, slots=True)
class Currents:
    """The whole draw from the battery in each state, in amperes."""

    idle: float
    active: float = 0.0
    receiving: float = 0.0


@dataclass(frozen=True, slots=True)
class Need:
    drawn_ah: float
    """What 72 hours take."""
    rated_ah: float
    """The rating that still gives so much at the end of its life."""


def need_of(duty: Duty, currents: Currents, edition: int = 2025, usable_share: float = 1.0) -> Need:
    """`usable_share` is what the load disconnector (3.18) and the cold leave of the capacity."""
    active, receiving = duty.shares(edition)
    mean = (
        active * currents.active + receiving * currents.receiving + (1 - active - receiving) * currents.idle
    )
    return Need(mean * HOURS, mean * HOURS / _LEFT_AT_END_OF_LIFE / usable_share)


@dataclass(frozen=True, slots=True)
class Pack:
    """A battery, as far as it is known. What follows from something unknown is `None`."""

    chemistry: str = ""
    cells: int | None = None
    capacity_ah: float | None = None
    installed: date | None = None
    years: int | None = None

    @property
    def limit_volts_a_cell(self) -> float | None:
        return Battery(Chemistry(self.chemistry), 1).limit_volts if self.chemistry else None

    @property
    def limit_volts(self) -> float | None:
        """At this voltage or below, the capacity is insufficient (3.15)."""
        return (
            Battery(Chemistry(self.chemistry), self.cells).limit_volts
            if self.chemistry and self.cells
            else None
        )

    @property
    def replace_by(self) -> date | None:
        return years_after(self.installed, self.years or LEAST_LIFE_YEARS) if self.installed else None

    def findings(self, need: Need | None, today: date, volts: float | None = None) -> list[tuple[str, Words]]:
        """Each with its clause. `volts` is the last measurement."""
        found = []
        if need and self.capacity_ah is not None and self.capacity_ah < round(need.rated_ah, 2):
            found.append(("3.12", _TOO_SMALL))
        if self.years and self.years < LEAST_LIFE_YEARS:
            found.append(("3.13", _SHORT_LIVED))
        if self.replace_by and self.replace_by <= today:
            found.append(("3.13", _DUE))
        if volts and self.limit_volts and volts <= self.limit_volts:
            found.append(("3.15", _FLAT))
        return found


def years_after(day: date, years: int) -> date:
    """29 February becomes the 28th."""
    try:
        return day.replace(year=day.year + years)
    except ValueError:
        return day.replace(year=day.year + years, day=28)
