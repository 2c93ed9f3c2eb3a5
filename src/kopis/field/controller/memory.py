"""What a controller remembers through a power cut."""

from dataclasses import dataclass, field, fields
from enum import Enum, auto

from kopis.protocols.jsvv import Edition
from kopis.protocols.jsvv.service import (
    Addresses,
    BadReception,
    Configuration,
    Event,
    HeardPage,
    Keys,
    KeySet,
    Layer1Settings,
    LogRecord,
    Tally,
    Visit,
)

RECORDS_KEPT = 250  # 4.1.7.1
EVENTS_KEPT = 10_000  # 4.1.7.2


@dataclass(frozen=True, slots=True)
class Settings:
    """Everything that a technician or the centre can set."""

    layer1: Layer1Settings = field(default_factory=Layer1Settings)
    addresses: Addresses = field(default_factory=Addresses)
    configuration: Configuration = field(default_factory=Configuration)
    keys: Keys = field(default_factory=Keys)
    active_keys: KeySet = KeySet.PRIMARY
    scanning: bool = False
    outputs: int = 0

    @classmethod
    def factory(cls, edition: Edition) -> "Settings":
        return cls(configuration=Configuration.factory(edition))

    def differences(self, other: "Settings") -> list[str]:
        """The names of the parts that differ, and never their values: some are keys."""
        names = (part.name for part in fields(self))
        return [name.replace("_", " ") for name in names if getattr(self, name) != getattr(other, name)]


@dataclass(frozen=True, slots=True)
class Counters:
    """Where layer 2 stands."""

    received: int | None = None
    sent: int | None = None
    tally: Tally = field(default_factory=Tally)
    recent: str = ""
    """The last hundred messages, oldest first: "." for one that was read, "x" for one that was not."""
    last_bad_reception: BadReception = BadReception.NONE


@dataclass(frozen=True, slots=True)
class ClockCorrection:
    """The seconds by which the centre's time is ahead of the host's, whose clock we leave alone."""

    seconds: float = 0


@dataclass(frozen=True, slots=True)
class Memory:
    """What a controller starts from."""

    settings: Settings
    counters: Counters = Counters()
    correction: ClockCorrection = ClockCorrection()
    records: tuple[LogRecord, ...] = ()


class Erase(Enum):
    RECORDS = auto()
    """LOGRESET. The service log and the visits stay, so that it shows who erased it."""


Kept = Settings | Counters | ClockCorrection | LogRecord | HeardPage | Event | Visit | Erase
