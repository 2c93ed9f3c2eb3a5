"""What a controller sends to a device: an order, or one of three queries."""

from dataclasses import dataclass
from enum import IntEnum
from typing import TypeAlias

from kopis.protocols.jsvv.editions import Layer
from kopis.protocols.jsvv.orders import Order

MOST_SPEAKERS_IN_A_REPLY = 10


class AddressType(IntEnum):
    """How the centre addressed the controller (2025, annex M, table 5)."""

    INDIVIDUAL = 1
    DISTRICT = 2
    REGION = 3
    GROUP_A = 4
    GROUP_B = 5
    FIVE_INDIVIDUALS = 6
    FIVE_REGIONS = 7
    FIVE_DISTRICTS = 8
    FIVE_GROUPS_A = 9
    FIVE_GROUPS_B = 10


@dataclass(frozen=True, slots=True)
class Route:
    """How an activation reached the controller. Since 2025 annex M passes it on to the device."""

    address_type: AddressType = AddressType.INDIVIDUAL
    address: int = 1
    layer: Layer = Layer.SECOND


@dataclass(frozen=True, slots=True)
class StatusQuery:
    """The poll of a siren, address system or panel (annex L; annex M, command A)."""


@dataclass(frozen=True, slots=True)
class SpeakersQuery:
    """Asks for places `first` to `last` of the sorted list of dead speakers (annex M, command B).

    Places count from 1. Zeros ask only for the time of the last check.
    """

    first: int = 1
    last: int = MOST_SPEAKERS_IN_A_REPLY

    @property
    def places(self) -> int:
        """How many addresses the reply has room for."""
        if not 0 < self.first <= self.last:
            return 0
        return min(self.last - self.first + 1, MOST_SPEAKERS_IN_A_REPLY)


@dataclass(frozen=True, slots=True)
class SensorQuery:
    """The poll of a sensor station (annex M, command C). Sensor 0 leaves the choice to the station."""

    sensor: int = 0


Request: TypeAlias = Order | StatusQuery | SpeakersQuery | SensorQuery
