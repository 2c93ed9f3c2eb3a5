"""What a controller tells about itself: its logs and its diagnostics. Times are Unix times (2.5.11)."""

import re
from dataclasses import dataclass
from enum import Flag, IntEnum

from kopis.protocols.jsvv import AddressType, Edition
from kopis.protocols.jsvv.service.settings import BadValue, KeySet, within

LOCAL_UNSPECIFIED = 0x60
"""In a log record: started at the device, which can't say with what."""

NOT_IN_LAYER2 = 0x90
"""In a log record: a command of annex K that annex M does not have (2025)."""


@dataclass(frozen=True, slots=True)
class Visit:
    """The start of a service session: who, and when by their own clock (annex N, INIT)."""

    operator: str
    time: int

    def __post_init__(self) -> None:
        # A comma would split the name in the list of visits.
        if not re.fullmatch(r"[!-+\--~]{1,20}", self.operator):
            raise BadValue("An operator's name has 1 to 20 ASCII characters, without spaces or commas.")
        within("time", self.time, 0, 2**64 - 1)


class Way(IntEnum):
    """How an activation came about (2025, 4.1.8.3)."""

    NONE = 0
    LAYER1 = 1
    LAYER2 = 2
    LOCAL = 3
    TERMINAL = 4
    ASV = 5


class Good(Flag):
    """What was in order when a record was made. Position 1 in annex N is the lowest bit."""

    NOTHING = 0
    CABINET = 1 << 0
    BATTERY = 1 << 1
    MAINS = 1 << 2
    AUDIO = 1 << 3
    RADIO = 1 << 4
    CONTROLLER = 1 << 5


@dataclass(frozen=True, slots=True)
class LogRecord:
    """An activation, or the sending of an automatic report (4.1.8). Zero stands for "none"."""

    time: int
    way: Way | None
    """None in a record of 2022, which does not have it."""
    commands: tuple[int, ...] = ()
    """The codes of annex M, and those that only the log has."""
    good: Good = Good.NOTHING
    operator: int = 0
    centre: int = 0
    address: int = 0
    address_type: AddressType | int = 0
    number: int = 0
    """From 1 for the oldest record (4.1.7.1); given when the log is read."""


class BadReception(IntEnum):
    NONE = 0
    SKIPPED = 1
    UNREADABLE = 2


@dataclass(frozen=True, slots=True)
class Diagnostics:
    """The state of the controller itself (annex N, READ_DIAG; 4.3.16.1 to 4.3.16.12)."""

    device_ok: bool
    clock_ok: bool
    power_ok: bool
    radio_ok: bool
    environment_ok: bool
    memory_ok: bool
    memory_id: tuple[str, str, str, str]
    """Manufacturer, device, capacity and unique id, after JEDEC."""
    memory_used_percent: int
    message_error_percent: int
    last_bad_reception: BadReception
    queued: int
    inputs: int
    outputs: int
    """Input 1 and output 1 are the lowest bits."""


@dataclass(frozen=True, slots=True)
class Tally:
    """How the messages on layer 2 fared (2.5.2)."""

    received: int = 0
    lost: int = 0
    repeated: int = 0
    stale: int = 0
    forged: int = 0
    """Forged, damaged or under another key: a receiver can't tell these apart."""
    malformed: int = 0


@dataclass(frozen=True, slots=True)
class Details:
    """What a Kopis controller knows beyond READ_DIAG. None is "not measured"."""

    edition: Edition
    time: int
    active_keys: KeySet
    primary_fingerprint: str
    backup_fingerprint: str
    layer1_blocked: bool
    scanning: bool
    temperature: int | None
    humidity: int | None
    tally: Tally
    receiver_ok: bool | None = None
    """The audio port of layer 1."""


@dataclass(frozen=True, slots=True)
class HeardPage:
    """A page to one of the controller's addresses, and what came of it (2008, article 12(n))."""

    time: int
    network_id: int
    address: int
    function: str
    text: str
    outcome: str


@dataclass(frozen=True, slots=True)
class Event:
    """A line of the service log (4.1.7.2)."""

    time: int
    text: str
