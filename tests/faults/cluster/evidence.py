"""What the outside world sent and heard. Times are the rig's own monotonic ones."""

import time
from dataclasses import dataclass, field

FRESH_SECONDS = 5
FIRST_ADDRESS = 1_200_000  # of layer 1; the lower ones are layer 2's


@dataclass(slots=True)
class Thaw:
    """A node that froze between checking its lease and the system call makes that one write."""

    peer: int = -1
    at: float = field(default_factory=time.monotonic)
    excused: set = field(default_factory=set)

    def excuses(self, wire):
        if self.peer < 0 or wire in self.excused or time.monotonic() > self.at + 2:
            return False
        self.excused.add(wire)
        return True


@dataclass(slots=True)
class Text:
    number: str
    text: str
    sent_at: float
    parts_left: int
    acknowledged_at: float | None = None


@dataclass(slots=True)
class Call:
    """One that a node has answered. `packets` of sound had come when it was hung up."""

    number: str
    packets: int | None = None


@dataclass(slots=True)
class Order:
    """Each goes to sirens of its own, so a page tells which order it belongs to."""

    addresses: tuple[int, ...]
    id: int | None = None
    air_time: float = 0
    is_on_layer2: bool = False
    needs_approval: bool = False
    approval_asked_at: float | None = None
    released_by: float | None = None
    stop_asked_at: float | None = None
    stopped_by: float | None = None

    @property
    def fresh_seconds(self):
        """An order gets half as much again as its own time on the air, on top of the parameter."""
        return FRESH_SECONDS + 1.5 * self.air_time


@dataclass(frozen=True, slots=True)
class Page:
    """`at` is when the transmission that held it began."""

    at: float
    address: int
    is_stop: bool


@dataclass(frozen=True, slots=True)
class Message:
    """One from the centre on layer 2. If it is an order, each of its addresses is a `Page` as well."""

    at: float
    peer: int
    counter: int


@dataclass
class Evidence:
    texts: list[Text] = field(default_factory=list)
    # The acknowledged ones: each body, with the id that the answer gave its alarm.
    railway: list[tuple[bytes, int]] = field(default_factory=list)
    calls: list[Call] = field(default_factory=list)
    statuses: list[str] = field(default_factory=list)
    orders: list[Order] = field(default_factory=list)
    pages: list[Page] = field(default_factory=list)
    # When audio came to the transmitter, and on which connection.
    audio: list[tuple[float, int]] = field(default_factory=list)
    # When a burst came to the repeater, and from which peer.
    bursts: list[tuple[float, int]] = field(default_factory=list)
    messages: list[Message] = field(default_factory=list)
    transmitter_cut_at: list[float] = field(default_factory=list)
    # Chat, dispatcher and text of each reply that the console accepted.
    replies: list[tuple[int, str, str]] = field(default_factory=list)
    # What dispatchers wrote, as it reached the phones.
    heard_replies: set[str] = field(default_factory=set)
    answered_at: dict[str, float] = field(default_factory=dict)
    server_errors: list[str] = field(default_factory=list)
    thaw: Thaw = field(default_factory=Thaw)
