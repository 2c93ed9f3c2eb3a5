"""What a device sends to its controller."""

from dataclasses import dataclass
from datetime import datetime
from enum import Enum, IntEnum
from typing import TypeAlias

from kopis.protocols.jsvv.commands import Command
from kopis.protocols.jsvv.orders import Order


@dataclass(frozen=True, slots=True)
class Health:
    """The state bits of every status. True is good, whichever way the wire has it."""

    cabinet_closed: bool = True
    battery_ok: bool = True
    mains_ok: bool = True
    audio_ok: bool = True


class Activity(Enum):
    """All that annex L can say about what a device is doing. The value is the status byte's low half."""

    IDLE = 0b0000
    GENERAL_WARNING = 0b0001
    TEST_TONE = 0b0010
    UNUSED_SIGNAL = 0b0011
    FIRE_ALARM = 0b0100
    MESSAGE_1 = 0b0101
    MESSAGE_2 = 0b0110
    MESSAGE_3 = 0b0111
    MESSAGE_4 = 0b1000
    MESSAGE_5 = 0b1001
    MESSAGE_6 = 0b1010
    STARTED_LOCALLY = 0b1011
    RADIO = 0b1100
    STARTED_BY_OTHER_SYSTEM = 0b1101
    MESSAGE_7 = 0b1110
    OTHER_MESSAGE = 0b1111


@dataclass(frozen=True, slots=True)
class BriefStatus:
    """The status byte of annex L, and any maker's bytes after it (2008, article 18(5))."""

    health: Health = Health()
    activity: Activity = Activity.IDLE
    extension: bytes = b""


class Source(IntEnum):
    """Who started what a device is doing (5.4.14.3)."""

    NONE = 0
    LOCAL = 1
    REMOTE_TERMINAL = 2
    ASV = 3
    JSVV = 4


@dataclass(frozen=True, slots=True)
class Status:
    """The state of a siren, address system or panel (annex M, reply 1).

    `order` is an activation, TEST, STOP or RESET, or None at rest. `step` counts its commands from 1.
    """

    health: Health = Health()
    battery_volts: float = 0.0
    speakers: int = 0
    faulty_speakers: int = 0
    order: Order | None = None
    step: int = 0
    source: Source = Source.NONE

    @property
    def command(self) -> Command | None:
        """The command being carried out."""
        if self.order and 1 <= self.step <= len(self.order.commands):
            return self.order.commands[self.step - 1]
        return None


@dataclass(frozen=True, slots=True)
class FaultySpeakers:
    """The speakers that an address system found dead (annex M, reply 2).

    Since 2025 the places asked for but not needed are sent as zeros: `empty_places` counts them.
    """

    checked_at: datetime
    addresses: tuple[int, ...] = ()
    empty_places: int = 0


class SensorState(IntEnum):
    """In the order of annex M, which is not that of 5.9.8."""

    NORMAL = 1
    ABOVE_DANGER = 2
    ABOVE_WARNING = 3
    BELOW_WARNING = 4
    BELOW_DANGER = 5
    MEASURING = 6
    FAULTY = 8

    @property
    def is_past_a_limit(self) -> bool:
        return SensorState.ABOVE_DANGER <= self <= SensorState.BELOW_DANGER


class ValueType(IntEnum):
    PROPRIETARY = 0  # 2022 only: 1 to 8 bytes that the maker explains
    UINT8 = 1
    INT8 = 2
    UINT16 = 3
    INT16 = 4
    FLOAT = 5
    DOUBLE = 6


@dataclass(frozen=True, slots=True)
class SensorReading:
    """One sensor's last measurement (annex M, reply 3). A station has no audio path to report."""

    sensor: int
    state: SensorState
    value: float | bytes
    value_type: ValueType
    unit: str
    measured_at: datetime
    health: Health = Health()


class TransmissionError(Enum):
    """What was wrong with the last frame (annex M, reply A). It is a reply, not an exception."""

    STX = 1
    ID = 2
    LEN = 3
    DATA = 4
    ETX = 5
    TIMEOUT = 6
    CANNOT_COMPLY = 7
    OTHER = 8


Reply: TypeAlias = BriefStatus | Status | FaultySpeakers | SensorReading | TransmissionError
