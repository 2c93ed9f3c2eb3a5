"""A device that carries out activations: its queue, its status, and the ways to start it (5.3, 5.4)."""

import hmac
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import accumulate
from typing import TypedDict, Unpack

from kopis.field.devices.battery import Battery
from kopis.field.devices.device import TEST_SECONDS, Device, DeviceError, DeviceState, Fault
from kopis.field.devices.timing import standard_seconds
from kopis.protocols.jsvv import (
    PRESETS,
    RESET,
    STOP,
    TEST,
    Command,
    Edition,
    Gong,
    Layer,
    LiveInput,
    Message,
    Order,
    OrderQueue,
    Reply,
    Request,
    Source,
    Spare,
    Status,
    StatusQuery,
    TransmissionError,
    Verdict,
    brief_status,
    translate,
)
from kopis.protocols.jsvv.queue import DEFAULT_BLOCKING_TIME

_SHORTEST_PASSWORD = 4  # 5.4.11


class Settings(TypedDict, total=False):
    """What every siren, address system and panel can be given."""

    edition: Edition
    battery: Battery
    blocking_time: float | None  # 180 s; none for 2008, where only the receiver blocks
    password: str | None  # without one the local panel stays locked
    button_order: Order  # what the outside button starts (5.3.3); the fire alarm
    seconds: Mapping[Command, float]  # the lengths of the user's own recordings


@dataclass(slots=True)
class _Run:
    """An order in progress. Step `n`, counted from 1, lasts from `times[n - 1]` to `times[n]`."""

    order: Order
    source: Source
    times: list[float]
    step: int = 1


class WarningDevice(Device):
    def __init__(self, speakers: int, **settings: Unpack[Settings]) -> None:
        super().__init__(settings.get("edition", Edition.Y2025), settings.get("battery"))
        self.speakers = speakers
        self._dead_speakers: set[int] = set()
        self._password = _checked_password(settings.get("password"))
        self._button_order = settings.get("button_order", PRESETS["fire-alarm"].order)
        self._seconds = settings.get("seconds", {})
        self._queue: OrderQueue[Source] = OrderQueue(_blocking_time(settings, self.edition))
        self._run: _Run | None = None
        self._unreported: tuple[Order, Source] | None = None

    @property
    def playing(self) -> Command | None:
        """What can be heard."""
        is_mute = Fault.AUDIO_PATH in self._faults or len(self._dead_speakers) == self.speakers
        if self._run and self._run.order.commands and not is_mute:
            return self._run.order.commands[self._run.step - 1]
        return None

    @property
    def waiting(self) -> tuple[Order, ...]:
        return tuple(queued.order for queued in self._queue.waiting)

    @property
    def state(self) -> DeviceState:
        if not (run := self._run):
            return super().state
        since = run.times[run.step - 1]
        return replace(super().state, order=run.order, source=run.source, playing=self.playing, since=since)

    def from_local_panel(self, order: Order, password: str, now: float) -> Verdict:
        if self._password is None:
            raise DeviceError("the local panel is locked, because no password is set")
        if not hmac.compare_digest(password.encode(), self._password.encode()):
            raise DeviceError("wrong password")
        return self._from_outside(order, Source.LOCAL, now)

    def from_remote_terminal(self, order: Order, now: float) -> Verdict:
        return self._from_outside(order, Source.REMOTE_TERMINAL, now)

    def from_asv(self, order: Order, now: float) -> Verdict:
        return self._from_outside(order, Source.ASV, now)

    def press_button(self, now: float) -> Verdict:
        """The outside button behind its glass needs no password (5.3.1)."""
        return self._from_outside(self._button_order, Source.LOCAL, now)

    def press_stop(self, now: float) -> Verdict:
        """Nor does the STOP button (5.4.12)."""
        return self._from_outside(STOP, Source.LOCAL, now)

    def set_speaker_dead(self, address: int, dead: bool, now: float) -> None:
        """Speakers, or a siren's acoustic heads, are numbered from 1."""
        if not 1 <= address <= self.speakers:
            raise DeviceError(f"there is no speaker {address}: this device has {self.speakers}")
        self._run_until(now)
        self._dead_speakers = self._dead_speakers | {address} if dead else self._dead_speakers - {address}
        self._checked_at = now

    def _from_outside(self, order: Order, source: Source, now: float) -> Verdict:
        self._advance(now)
        if not self.switched_on:
            raise DeviceError("the device has switched itself off")
        feasible = self._feasible(_between_gongs(order))
        if not feasible or (Fault.INTERNAL in self._faults and order != STOP):
            raise DeviceError(f"the device can't carry out {order}")
        return self._accept(feasible, source, now)

    def _answer(self, request: Request, now: float) -> Reply | None:
        if isinstance(request, StatusQuery):
            return self._poll()
        if isinstance(request, Order) and (order := self._feasible(request)):
            self._accept(order, Source.JSVV, now)
            return None
        return TransmissionError.CANNOT_COMPLY

    def _feasible(self, order: Order) -> Order | None:
        """The part of an order that this device can do."""
        if order.text:
            return None
        if order.commands == (Spare.DEVICE_CHECK,):
            return TEST
        if not order.commands:
            return order
        layer = Layer.FIRST if self.edition is Edition.Y2008 else Layer.SECOND
        stored = [command for command in order.commands if standard_seconds(command)]
        return translate(Order.activation(*stored), layer) if stored else None

    def _accept(self, order: Order, source: Source, now: float) -> Verdict:
        if order == TEST and self._run and self.edition < Edition.Y2025:
            return Verdict.BLOCKED  # only at rest (2.5.4.1.12); since 2025 it waits its turn
        verdict = self._queue.offer(order, now, source, may_repeat=source is Source.LOCAL)
        if order == RESET or (order == STOP and source is not Source.JSVV):
            self._unreported = order, source
        elif self._unreported and self._unreported[0] == RESET:
            self._unreported = None  # the controller needs to see what has come since
        if not self._queue.current:
            self._start_next(now)
        return verdict

    def _start_next(self, now: float) -> None:
        self._run = None
        if queued := self._queue.start_next():
            times = list(accumulate(self._step_seconds(queued.order), initial=now))
            self._run = _Run(queued.order, queued.context, times)

    def _step_seconds(self, order: Order) -> list[float]:
        if order == TEST:
            return [TEST_SECONDS]
        return [self._seconds.get(command, standard_seconds(command)) for command in order.commands]

    def _run_until(self, now: float) -> None:
        while (run := self._run) and (ended := run.times[run.step]) <= now:
            run.step += 1
            if run.step == len(run.times):
                if run.order == TEST:
                    self._check_self(ended)
                self._queue.finish()
                self._start_next(ended)

    def _busy_until(self) -> float | None:
        return self._run.times[self._run.step] if self._run else None

    def _poll(self) -> Reply:
        status = Status(self._report_health(), self._measured_volts, self.speakers, len(self._dead_speakers))
        unreported, self._unreported = self._unreported, None
        # Annex M has a STOP or RESET shown in one status, even if it is over by then.
        if unreported and self.layer is Layer.SECOND:
            status = replace(status, order=unreported[0], step=1, source=unreported[1])
        elif self._run and not self._run.order.text:
            status = replace(status, order=self._run.order, step=self._run.step, source=self._run.source)
        return status if self.layer is Layer.SECOND else brief_status(status)

    def _audio_ok(self) -> bool:
        return not self.speakers or not (self._dead_speakers or Fault.AUDIO_PATH in self._faults)


def _between_gongs(order: Order) -> Order:
    """Speech that a person starts alone gets its gongs from the device (5.4.8)."""
    match order.commands:
        case [Message() | LiveInput() as speech]:
            return Order.activation(Gong.OPENING, speech, Gong.CLOSING)
        case _:
            return order


def _checked_password(password: str | None) -> str | None:
    if password is not None and len(password) < _SHORTEST_PASSWORD:
        raise DeviceError(f"the local panel's password has at least {_SHORTEST_PASSWORD} characters")
    return password


def _blocking_time(settings: Settings, edition: Edition) -> float:
    least, usual, most = (0, 0, 250) if edition is Edition.Y2008 else (30, DEFAULT_BLOCKING_TIME, 300)
    seconds = settings.get("blocking_time")
    if seconds is None:
        return usual
    if not least <= seconds <= most:
        raise DeviceError(f"the {edition} edition blocks a repeat for {least} to {most} s, not {seconds:g}")
    return seconds
