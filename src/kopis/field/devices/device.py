"""What every device on a serial line shares: the two protocols, the power supply and the faults."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from enum import Enum
from typing import ClassVar

from kopis.errors import KopisError
from kopis.field.devices.battery import Battery
from kopis.protocols.jsvv import (
    Command,
    Damage,
    Edition,
    Frame,
    Health,
    Layer,
    Order,
    Reply,
    Request,
    RequestParser,
    Source,
    TransmissionError,
    encode_reply,
)
from kopis.protocols.jsvv.annex_m import HEADER, RequestId
from kopis.protocols.jsvv.framing import STX
from kopis.protocols.jsvv.orders import MOST_COMMANDS

TEST_SECONDS = 2.0
# A controller believes a fault after three repeats (2025, 4.3.19.1), so the device holds on that long.
_REPORTS_BEFORE_SWITCHING_OFF = 4


class DeviceError(KopisError):
    """A simulated device can't be set up or worked like that."""


class Fault(Enum):
    """What can go wrong with a device as a whole. Speakers and sensors also fail one by one."""

    CABINET_OPEN = "cabinet-open"
    MAINS_FAILURE = "mains-failure"
    LOW_BATTERY = "low-battery"
    AUDIO_PATH = "audio-path"
    FLAPPING = "flapping"  # the cabinet contact changes at every poll (4.3.20)
    INTERNAL = "internal"  # orders are understood but not carried out (annex M, error 7)
    LINE_CUT = "line-cut"  # nothing is heard from the controller, or said to it


@dataclass(frozen=True, slots=True)
class DeviceState:
    """What a person standing at the device would find."""

    switched_on: bool
    health: Health
    faults: frozenset[Fault]
    order: Order | None = None
    source: Source = Source.NONE
    playing: Command | None = None
    since: float | None = None  # when the current command or text began
    text: str | None = None


class Device(ABC):
    """A state machine without I/O. `now` is in seconds since 1970, and never goes back."""

    kind: ClassVar[str]

    def __init__(self, edition: Edition, battery: Battery | None) -> None:
        self.edition = edition
        self.battery = battery or Battery()
        self.layer = Layer.FIRST if edition is Edition.Y2008 else Layer.SECOND
        self.switched_on = True
        self._faults: set[Fault] = set()
        self._volts = self._measured_volts = self.battery.full_volts
        self._low_battery_reports = 0
        self._contact_bounced = False
        self._powered_up = False
        self._checked_at = 0.0
        self._parser = RequestParser()
        self._outgoing = bytearray()

    @property
    def faults(self) -> frozenset[Fault]:
        is_flat = self._volts <= self.battery.limit_volts
        return frozenset(self._faults | {Fault.LOW_BATTERY} if is_flat else self._faults)

    @property
    def health(self) -> Health:
        """As the device knows it, which for the battery is the last measurement."""
        return Health(
            cabinet_closed=Fault.CABINET_OPEN not in self._faults and not self._contact_bounced,
            battery_ok=self._measured_volts > self.battery.limit_volts,
            mains_ok=Fault.MAINS_FAILURE not in self._faults,
            audio_ok=self._audio_ok(),
        )

    @property
    def state(self) -> DeviceState:
        return DeviceState(self.switched_on, self.health, self.faults)

    def feed(self, data: bytes, now: float) -> bytes:
        """Take bytes from the controller, and give the bytes to send back."""
        self._advance(now)
        for item in self._parser.feed(data, now):
            self._serve(item, now)
        self._advance(now)
        outgoing = bytes(self._outgoing)
        self._outgoing.clear()
        return outgoing

    def tick(self, now: float) -> bytes:
        return self.feed(b"", now)

    def next_deadline(self) -> float | None:
        deadlines = (self._parser.next_deadline(), self._busy_until())
        return min((deadline for deadline in deadlines if deadline is not None), default=None)

    def receive(self, request: Request, now: float) -> Reply | None:
        """Serve one request from the controller. An order that is carried out gets no reply."""
        self._advance(now)
        if not self.switched_on:
            return None
        if isinstance(request, Order) and Fault.INTERNAL in self._faults:
            return TransmissionError.CANNOT_COMPLY
        return self._answer(request, now)

    def set_fault(self, fault: Fault, present: bool, now: float) -> None:
        if fault is Fault.LOW_BATTERY:
            self.set_battery_volts(self.battery.limit_volts if present else self.battery.full_volts, now)
            return
        self._run_until(now)
        self._faults = self._faults | {fault} if present else self._faults - {fault}
        self._contact_bounced &= Fault.FLAPPING in self._faults
        self._watch_power()

    def set_battery_volts(self, volts: float, now: float) -> None:
        if not 0 <= volts <= 1000:
            raise DeviceError(f"a battery has 0 to 1000 V, not {volts}")
        self._run_until(now)
        self._volts = volts
        self._watch_power()

    def _serve(self, item: Frame[Request] | Damage, now: float) -> None:
        if Fault.LINE_CUT in self._faults or (self.edition is Edition.Y2008 and item.layer is Layer.SECOND):
            return
        reply: Reply | None
        if self.edition is Edition.Y2022 and _is_longer_than_in_2022(item.raw):
            reply = TransmissionError.LEN
        elif isinstance(item, Frame):
            self.layer = item.layer  # 5.2.10
            reply = self.receive(item.content, now)
        else:
            reply = item.error
        # The first layer's protocol has no way to report an error.
        is_unsayable = isinstance(reply, TransmissionError) and (item.layer or self.layer) is Layer.FIRST
        if reply is not None and not is_unsayable:
            self._send(reply)

    def _send(self, reply: Reply) -> None:
        if self.switched_on and Fault.LINE_CUT not in self._faults:
            self._outgoing += encode_reply(reply, self.edition)

    def _report_health(self) -> Health:
        """The health for a reply to a poll."""
        self._contact_bounced = Fault.FLAPPING in self._faults and not self._contact_bounced
        health = self.health
        self._low_battery_reports += not health.battery_ok and not health.mains_ok
        return health

    def _advance(self, now: float) -> None:
        if not self._powered_up:
            self._powered_up = True
            self._check_self(now)
        self._run_until(now)
        self._watch_power()

    def _check_self(self, now: float) -> None:
        """At power-up, and at the end of TEST."""
        self._checked_at = now
        self._measured_volts = self._volts

    def _watch_power(self) -> None:
        on_mains = Fault.MAINS_FAILURE not in self._faults
        # Since 2025 a battery that is being charged is measured only by TEST (3.15.1, 3.15.2).
        if not on_mains or self.edition < Edition.Y2025:
            self._measured_volts = self._volts
        if on_mains or self.health.battery_ok or self.edition is Edition.Y2008:
            self.switched_on = True
            self._low_battery_reports = 0
        elif self._busy_until() is None and (  # 5.4.16, 5.9.12
            self._low_battery_reports >= _REPORTS_BEFORE_SWITCHING_OFF
            or self._volts <= self.battery.cut_off_volts
        ):
            self.switched_on = False

    def _audio_ok(self) -> bool:
        return True

    @abstractmethod
    def _answer(self, request: Request, now: float) -> Reply | None: ...

    @abstractmethod
    def _run_until(self, now: float) -> None:
        """Do everything that has come due."""

    @abstractmethod
    def _busy_until(self) -> float | None:
        """When the current step ends, or None at rest."""


def _is_longer_than_in_2022(raw: bytes) -> bool:
    """An activation had LEN 1 to 4 until 2025 added its route."""
    is_activation = len(raw) >= HEADER and raw.startswith(STX) and raw[1] == RequestId.ACTIVATION
    return is_activation and raw[2] > MOST_COMMANDS
