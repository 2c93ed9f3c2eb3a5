"""What can be set in a controller. The service port and layer 2 carry the same values."""

import hashlib
from dataclasses import dataclass, field
from enum import Enum, Flag, IntEnum

from kopis.errors import KopisError
from kopis.protocols.jsvv import AddressType, Edition, Layer

KEY_LENGTH = 32
LAST_ADDRESS = 65534
LAST_POCSAG_ADDRESS = 2**21 - 1
GROUPS = 16
POCSAG_ADDRESSES = 8


class BadValue(KopisError, ValueError):
    """A line or a value that annex N does not allow. The message never repeats a key."""


def within(name: str, value: int, lowest: int, highest: int) -> None:
    if not lowest <= value <= highest:
        raise BadValue(f"The {name} must be from {lowest} to {highest}, not {value}.")


def _filled(name: str, addresses: tuple[int, ...], length: int, highest: int) -> tuple[int, ...]:
    if len(addresses) > length:
        raise BadValue(f"A controller has {length} places for {name}es, not {len(addresses)}.")
    for address in addresses:
        within(name, address, 0, highest)
    return (*addresses, *[0] * (length - len(addresses)))


class DeviceKind(IntEnum):
    NONE = 0
    ELECTRONIC = 1
    ADDRESS_SYSTEM = 2
    PANEL = 3
    ROTARY = 4
    SENSOR = 5


class Compatibility(IntEnum):
    """Allowances for a device that does not know all of annex M (2025, annex N, SET_CFG D8)."""

    FULL = 1
    PARTIAL_STATUS = 2
    IGNORE_STATUS = 3
    NO_QUEUE = 4
    IGNORE_STATUS_NO_QUEUE = 5

    @property
    def reads_status(self) -> bool:
        return self not in (Compatibility.IGNORE_STATUS, Compatibility.IGNORE_STATUS_NO_QUEUE)

    @property
    def keeps_queue(self) -> bool:
        return self not in (Compatibility.NO_QUEUE, Compatibility.IGNORE_STATUS_NO_QUEUE)


class Reports(Flag):
    """The automatic reports of 2.5.5. Position 1 of annex N's mask is the lowest bit."""

    NONE = 0
    LOCAL_ACTIVATION = 1 << 0
    TERMINAL_ACTIVATION = 1 << 1
    ASV_ACTIVATION = 1 << 2
    LOW_BATTERY = 1 << 3
    SENSOR_LIMIT = 1 << 4
    AUDIO_FAULT = 1 << 5
    FAULTY_SPEAKERS = 1 << 7
    CABINET_OPEN = 1 << 8
    CONTROLLER_FAULT = 1 << 9
    FLAPPING = 1 << 10
    ALL = 0b111_1011_1111


@dataclass(frozen=True, slots=True)
class Configuration:
    """The operating parameters (annex N, SET_CFG), with the factory values of 2025. Times in seconds."""

    device: DeviceKind = DeviceKind.NONE
    poll_period: int = 10
    blocking_time: int = 180
    reports: Reports = Reports.NONE
    report_attempts: int = 3
    report_period: int = 10
    protocol: Layer = Layer.SECOND
    compatibility: Compatibility = Compatibility.FULL
    channel: int = 1

    def __post_init__(self) -> None:
        within("poll period", self.poll_period, 1, 60)
        within("blocking time", self.blocking_time, 0, 300)
        within("number of report attempts", self.report_attempts, 1, 3)
        within("report period", self.report_period, 1, 65535)
        within("channel", self.channel, 1, 255)

    @classmethod
    def factory(cls, edition: Edition) -> "Configuration":
        return cls(
            reports=Reports.ALL if edition is Edition.Y2022 else Reports.NONE,
            protocol=Layer.FIRST if edition is Edition.Y2008 else Layer.SECOND,
        )

    def check(self, edition: Edition) -> None:
        """Refuse what this edition does not allow (4.1.9; 2008, article 12(j))."""
        within("blocking time", self.blocking_time, *((0, 250) if edition is Edition.Y2008 else (30, 300)))
        if edition is Edition.Y2008 and self.protocol is not Layer.FIRST:
            raise BadValue("The 2008 edition has only the protocol of the first layer.")


@dataclass(frozen=True, slots=True)
class Addresses:
    """The 35 addresses on layer 2 (4.3.1). Zero is an empty place, and groups are filled up with it."""

    individual: int = 0
    district: int = 0
    region: int = 0
    group_a: tuple[int, ...] = ()
    group_b: tuple[int, ...] = ()

    def __post_init__(self) -> None:
        for name in ("individual", "district", "region"):
            within(f"{name} address", getattr(self, name), 0, LAST_ADDRESS)
        object.__setattr__(self, "group_a", _filled("group A address", self.group_a, GROUPS, LAST_ADDRESS))
        object.__setattr__(self, "group_b", _filled("group B address", self.group_b, GROUPS, LAST_ADDRESS))

    @classmethod
    def from_list(cls, numbers: tuple[int, ...]) -> "Addresses":
        if len(numbers) != 3 + 2 * GROUPS:
            raise BadValue(f"There must be 35 addresses, not {len(numbers)}.")
        individual, district, region, *groups = numbers
        return cls(individual, district, region, tuple(groups[:GROUPS]), tuple(groups[GROUPS:]))

    def as_list(self) -> tuple[int, ...]:
        """In the order of annex N."""
        return (self.individual, self.district, self.region, *self.group_a, *self.group_b)

    def of_type(self, kind: AddressType) -> tuple[int, ...]:
        return {
            AddressType.INDIVIDUAL: (self.individual,),
            AddressType.DISTRICT: (self.district,),
            AddressType.REGION: (self.region,),
            AddressType.GROUP_A: self.group_a,
            AddressType.GROUP_B: self.group_b,
        }.get(kind, ())


class Layer1Blocking(IntEnum):
    """When orders on layer 1, which anyone can forge, are ignored (4.3.17.6)."""

    NEVER = 0
    ALWAYS = 1
    WHILE_LAYER2_IS_UP = 2


@dataclass(frozen=True, slots=True)
class Layer1Settings:
    """The network number, which layer 2 uses too, and the 8 POCSAG addresses (4.2.1).

    They are the individual, regional and district address, four group addresses, and a rotary
    siren's test address. Zero is an empty place.
    """

    network_id: int = 0
    addresses: tuple[int, ...] = ()
    blocking: Layer1Blocking = Layer1Blocking.NEVER

    def __post_init__(self) -> None:
        within("network number", self.network_id, 0, 99)
        addresses = _filled("POCSAG address", self.addresses, POCSAG_ADDRESSES, LAST_POCSAG_ADDRESS)
        object.__setattr__(self, "addresses", addresses)


@dataclass(frozen=True, slots=True)
class KeyPair:
    """Two AES-256 keys (4.3.2). Annex N calls them TX and RX, as the centre sees them."""

    from_centre: bytes = field(default=bytes(KEY_LENGTH), repr=False)
    to_centre: bytes = field(default=bytes(KEY_LENGTH), repr=False)

    def __post_init__(self) -> None:
        if {len(self.from_centre), len(self.to_centre)} != {KEY_LENGTH}:
            raise BadValue(f"A key must have {KEY_LENGTH} bytes, which is 44 characters of Base64.")

    @property
    def usable(self) -> bool:
        """Everyone knows the factory's all-zero key, so it never works on the air."""
        return any(self.from_centre) and any(self.to_centre)

    @property
    def fingerprint(self) -> str:
        """Eight hexadecimal digits that tell pairs apart and can be shown. Empty for factory keys."""
        return hashlib.sha256(self.from_centre + self.to_centre).hexdigest()[:8] if self.usable else ""


class KeySet(Enum):
    PRIMARY = 0
    BACKUP = 1


@dataclass(frozen=True, slots=True)
class Keys:
    primary: KeyPair = KeyPair()
    backup: KeyPair = KeyPair()

    def __getitem__(self, which: KeySet) -> KeyPair:
        return self.primary if which is KeySet.PRIMARY else self.backup
