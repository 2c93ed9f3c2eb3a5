"""What the centre and the controllers say to each other on layer 2."""

from dataclasses import dataclass
from enum import Enum

from kopis.protocols.jsvv import (
    AddressType,
    FaultySpeakers,
    Order,
    SensorQuery,
    SensorReading,
    SpeakersQuery,
    Status,
    StatusQuery,
)
from kopis.protocols.jsvv.service import (
    Addresses,
    BadValue,
    Configuration,
    Details,
    Diagnostics,
    KeyPair,
    KeySet,
    Layer1Blocking,
    LogRecord,
    Reports,
)
from kopis.protocols.jsvv.service.settings import GROUPS, LAST_ADDRESS, within

HEARTBEAT_SECONDS = 30
MOST_RECIPIENTS = 5
MOST_LISTED = 60  # under a second of air, so that a STOP never waits long
MOST_RECORDS = 10
LONGEST_TEXT = 128  # 2.5.4.1.9

_SEVERAL = {
    AddressType.INDIVIDUAL: AddressType.FIVE_INDIVIDUALS,
    AddressType.DISTRICT: AddressType.FIVE_DISTRICTS,
    AddressType.REGION: AddressType.FIVE_REGIONS,
    AddressType.GROUP_A: AddressType.FIVE_GROUPS_A,
    AddressType.GROUP_B: AddressType.FIVE_GROUPS_B,
}


@dataclass(frozen=True, slots=True)
class Recipients:
    """One to five addresses of one type. Without a type it is EVERYONE in the network."""

    kind: AddressType | None
    addresses: tuple[int, ...]
    listed: tuple[int, ...] = ()
    """If there are any, an order to a shared address is only for these individual addresses."""

    def __post_init__(self) -> None:
        within("number of listed addresses", len(self.listed), 0, MOST_LISTED)
        if self.kind is not None and self.kind not in _SEVERAL:
            raise BadValue("Give the type of a single address, even for several.")
        within("number of recipients", len(self.addresses), *((1, MOST_RECIPIENTS) if self.kind else (0, 0)))
        for address in (*self.addresses, *self.listed):
            within("address", address, 1, LAST_ADDRESS)

    @classmethod
    def individual(cls, *addresses: int) -> "Recipients":
        return cls(AddressType.INDIVIDUAL, addresses)

    def match(self, own: Addresses) -> tuple[AddressType, int] | None:
        """The address by which they include a controller, with its type as annex M gives it."""
        for address in self.addresses:
            if self.kind and address in own.of_type(self.kind):
                if self.listed:
                    return (AddressType.INDIVIDUAL, own.individual) if own.individual in self.listed else None
                return _SEVERAL[self.kind] if len(self.addresses) > 1 else self.kind, address
        return None


EVERYONE = Recipients(None, ())


class Query(Enum):
    """Questions about the controller itself (2.5.4.4.4)."""

    STATE = 0x10
    REPORTING = 0x11
    ADDRESSES = 0x12
    SERVICE = 0x13


class Instruction(Enum):
    HEARTBEAT = 0x20
    """Shows that layer 2 is up. Send it to EVERYONE every HEARTBEAT_SECONDS."""
    SET_CLOCK = 0x21
    """Takes the message's time even if it lies in the past. Every message moves a clock forward."""
    CLEAR_QUEUE = 0x22
    """Drops the waiting orders and lets the running one finish (2.5.4.5.1.4)."""


@dataclass(frozen=True, slots=True)
class LogQuery:
    """Asks for `count` records, newest first, after leaving out the `skip` newest (2.5.4.4.5)."""

    skip: int = 0
    count: int = MOST_RECORDS

    def __post_init__(self) -> None:
        within("number of records to skip", self.skip, 0, 255)
        within("number of records", self.count, 1, MOST_RECORDS)


@dataclass(frozen=True, slots=True)
class ProgressQuery:
    """Asks what came of the latest such order, whichever address or layer brought it."""

    order: Order


@dataclass(frozen=True, slots=True)
class Acknowledgement:
    """Ends the repeats of the report with this reference (4.3.19)."""

    reference: int


@dataclass(frozen=True, slots=True)
class Reporting:
    """Which automatic reports are sent, how often at most, and how many seconds apart (4.3.17.4)."""

    reports: Reports
    attempts: int
    period: int


@dataclass(frozen=True, slots=True)
class GroupAddress:
    """Sets one group address, or with zero deletes it (4.3.17.5). Places in A and B count from 1."""

    kind: AddressType
    address: int
    place: int = 1

    def __post_init__(self) -> None:
        if self.kind is AddressType.INDIVIDUAL or self.kind not in _SEVERAL:
            raise BadValue("Only a district, regional, A or B address can be set over the air.")
        within("address", self.address, 0, LAST_ADDRESS)
        in_a_list = self.kind in (AddressType.GROUP_A, AddressType.GROUP_B)
        within("place", self.place, 1, GROUPS if in_a_list else 1)


@dataclass(frozen=True, slots=True)
class ServiceSettings:
    """2.5.4.5.1.3."""

    layer1_blocking: Layer1Blocking
    blocking_time: int
    channel: int


@dataclass(frozen=True, slots=True)
class Outputs:
    """Sets the digital outputs in `mask` to `levels` (2.5.4.5.1.5). Output 1 is the lowest bit."""

    mask: int
    levels: int


@dataclass(frozen=True, slots=True)
class Scanning:
    """Whether the radio may try other channels when its own is dead (2.5.4.5.1.6)."""

    on: bool


@dataclass(frozen=True, slots=True)
class SwitchKeys:
    """The first and the last step of a change of keys (4.3.3). It is confirmed under the new set."""

    to: KeySet


@dataclass(frozen=True, slots=True)
class NewPrimaryKeys:
    """The middle step, taken only under the backup keys."""

    keys: KeyPair


@dataclass(frozen=True, slots=True)
class Unreadable:
    """An authentic message that this version can't understand."""

    kind: int


class Result(Enum):
    DONE = 0
    REFUSED = 1
    """A setting that is out of range, or not allowed now."""
    UNSUPPORTED = 2
    """The device, or its protocol, has no such thing."""
    NO_ANSWER = 3
    """The device is silent."""
    UNKNOWN = 4
    """No such order was heard since the controller started."""
    QUEUED = 5
    PASSED = 6
    """Sent to the device, or the relay was switched, with no proof beyond that."""
    CONFIRMED = 7
    """The device said that it was carrying the order out."""
    FAILED = 8
    """The device refused the order or stayed at rest; or after a STOP it did not."""
    CANCELLED = 9
    """Dropped before it started."""
    REPEAT = 10
    """Ignored: the same order came within the blocking time."""
    QUEUE_FULL = 11
    STARTING = 12
    """Sent to the device, which is being watched for the proof: ask again."""
    CONFIRMED_IN_PART = 13
    """As CONFIRMED, but the device lacks some of the commands, or some of its speakers are dead."""
    PASSED_IN_PART = 14
    """As PASSED, but the device's protocol lacks some of the commands."""
    MUTE = 15
    """The device started, and said that its audio path is faulty."""


@dataclass(frozen=True, slots=True)
class Progress:
    result: Result
    received_at: int
    """When the order came, by the controller's clock; an old time means an earlier such order."""


@dataclass(frozen=True, slots=True)
class DeviceAnswer:
    reply: Status | FaultySpeakers | SensorReading
    age: int = 0
    """In seconds. Above zero, the device was too slow and this is what it said before."""


@dataclass(frozen=True, slots=True)
class ControllerState:
    """All of 4.3.16 but the addresses."""

    diagnostics: Diagnostics
    configuration: Configuration
    details: Details


@dataclass(frozen=True, slots=True)
class ServiceState:
    """4.3.16.18, and the fingerprints by which a centre knows how far a change of keys has got."""

    settings: ServiceSettings
    scanning: bool
    active_keys: KeySet
    primary_fingerprint: str
    backup_fingerprint: str


@dataclass(frozen=True, slots=True)
class LogPart:
    total: int
    records: tuple[LogRecord, ...]


@dataclass(frozen=True, slots=True)
class Report:
    """An automatic report (2.5.5). For FLAPPING, the evidence is the kind of report now silenced.

    Annex N's mask has no place for the mains (2008, article 17), so the cause of that report is NONE.
    """

    cause: Reports
    evidence: Status | SensorReading | Diagnostics | Reports


DeviceQuery = StatusQuery | SpeakersQuery | SensorQuery
Question = DeviceQuery | Query | LogQuery | ProgressQuery
Change = Reporting | GroupAddress | ServiceSettings | Outputs | Scanning | SwitchKeys | NewPrimaryKeys
CentreBody = Order | Question | Change | Instruction | Acknowledgement | Unreadable
Answer = Result | Progress | DeviceAnswer | ControllerState | Reporting | Addresses | ServiceState | LogPart
ControllerBody = Answer | Report | Unreadable


@dataclass(frozen=True, slots=True)
class FromCentre:
    """A message with its origin (2.5.3). Only individually addressed controllers answer."""

    counter: int
    time: int
    to: Recipients
    body: CentreBody
    centre: int = 1
    operator: int = 0

    def __post_init__(self) -> None:
        if isinstance(self.body, Order) and self.to == EVERYONE:
            raise BadValue("An order needs an address.")
        is_to_shared = self.to.kind not in (None, AddressType.INDIVIDUAL)
        if self.to.listed and not (is_to_shared and isinstance(self.body, Order)):
            raise BadValue("Only an order to a shared address can have a list.")
        if isinstance(self.body, Order) and len(self.body.text) > LONGEST_TEXT:
            raise BadValue(f"A panel text has at most {LONGEST_TEXT} characters on the air.")


@dataclass(frozen=True, slots=True)
class FromController:
    counter: int
    time: int
    address: int
    reference: int
    """The counter of the message answered; in a report, that of the report's first sending."""
    body: ControllerBody
