"""The queue of 2.5.10: what goes to the device when, and what came of it."""

from collections.abc import Callable
from dataclasses import dataclass

from kopis.field.controller.context import Context, earliest
from kopis.field.controller.device_line import REFUSAL_TIME, DeviceLine, Refused
from kopis.field.controller.rhythms import PAUSE, Motor, rhythm_of
from kopis.field.controller.tickets import Ticket, feasible_part, is_at_rest
from kopis.field.controller.witness import Witness
from kopis.field.devices.timing import standard_seconds
from kopis.protocols.jsvv import (
    RESET,
    STOP,
    TEST,
    Edition,
    Layer,
    LiveInput,
    Order,
    OrderQueue,
    Priority,
    Route,
    Status,
    Verdict,
)
from kopis.protocols.jsvv.layer2 import Progress, Result
from kopis.protocols.jsvv.service import DeviceKind

_LOOK_EVERY = 1.0
_TIME_FOR_TEST = 3
_OVERRUN = 180  # a long recording, or a panel's text; a device busy beyond that is stuck
_TIME_TO_STOP = 2.5  # what follows a STOP still leaves within the 3 s of 4.3.21
_AFTER_RADIO = 16  # 2025, 4.3.34: from 15 to 30 s
_WAIT_FOR_PORT = 60
_ORDERS_REMEMBERED = 64


@dataclass(slots=True)
class _Run:
    ticket: Ticket
    sent: Order
    since: float
    seconds: float


class Dispatcher:
    def __init__(self, context: Context, line: DeviceLine, record: Callable[[Ticket], None]) -> None:
        self.motor = Motor(context)
        self._context = context
        self._line = line
        self._record = record
        self._queue: OrderQueue[Ticket] = OrderQueue(context.configuration.blocking_time)
        self._witness = Witness(context, self._conclude)
        self._latest: dict[Order, Ticket] = {}
        self._run: _Run | None = None
        self._radio_plays = False
        self._look_at: float | None = None
        self._held_until: float | None = None
        self._unsent_stop: tuple[Ticket, float] | None = None

    @property
    def queued(self) -> int:
        return len(self._queue.waiting)

    def progress(self, order: Order) -> Progress:
        ticket = self._latest.get(order)
        return Progress(self._standing_of(ticket), ticket.time) if ticket else Progress(Result.UNKNOWN, 0)

    def offer(self, ticket: Ticket) -> Result:
        order, now = ticket.order, self._context.now
        if not self._feasible(order):
            self._remember(ticket, Result.UNSUPPORTED)
            self._record(ticket)
            return ticket.result
        waiting = self._queue.waiting
        is_retry = order in self._latest and self._latest[order].result is Result.FAILED
        verdict = self._queue.offer(order, now, ticket, may_repeat=is_retry or ticket.is_local)
        if verdict is Verdict.BLOCKED:
            self._note_repeat(ticket)
            return Result.REPEAT
        self._remember(ticket, Result.QUEUE_FULL if verdict is Verdict.FULL else Result.QUEUED)
        for dropped in waiting:
            if all(dropped is not kept for kept in self._queue.waiting):
                self._conclude(dropped.context, Result.CANCELLED)
        if verdict is Verdict.STOPS:
            self._stop(ticket)
        elif verdict is not Verdict.FULL and not ticket.is_local:
            self._queue.repeats.remember(order, now)
        if verdict is Verdict.INTERRUPTS:
            self._run = None
        self.tick()
        return ticket.result

    def block(self, order: Order) -> None:
        self._queue.repeats.remember(order, self._context.now)

    def set_blocking_time(self, seconds: int) -> None:
        self._queue.repeats.seconds = seconds

    def clear_queue(self) -> None:
        current = self._queue.current
        self._queue.finish()
        while queued := self._queue.start_next():
            self._conclude(queued.context, Result.CANCELLED)
            self._queue.finish()
        self._queue.current = current

    def abandon(self) -> None:
        """Drop everything, and open the relay."""
        self.clear_queue()
        self.motor.stop()
        self._finish()
        self._witness = Witness(self._context, self._conclude)
        self._held_until = self._unsent_stop = None
        self._radio_plays = False

    def see(self, status: Status) -> None:
        self._radio_plays = status.command is LiveInput.RADIO
        self._witness.see(status)
        run = self._run
        if not run or not is_at_rest(status) or self._witness.awaits(run.ticket):
            return
        if run.ticket.result is not Result.PASSED or self._witness.expects_proof(run.sent):
            self._finish()

    def see_refusal(self, refused: Refused) -> None:
        self._context.note(f"The device refused {refused.order}: error {refused.error.name}")
        if self._run and self._run.sent == refused.order:
            self._witness.dismiss(Result.FAILED, self._run.ticket)
            self._conclude(self._run.ticket, Result.FAILED)
            self._finish()

    def tick(self) -> None:
        now = self._context.now
        self.motor.tick()
        if self._held_until is not None and now >= self._held_until:
            self._held_until = None
        if self._run and now >= self._end_of(self._run):
            self._finish()
        if self._unsent_stop and self._line.plugged:
            (ticket, since), self._unsent_stop = self._unsent_stop, None
            if now < since + _WAIT_FOR_PORT:
                self._start(ticket)
            else:
                self._conclude(ticket, Result.FAILED)
        self._make_way_for_warning()
        self._start_next()
        if self._look_at is not None and now >= self._look_at:
            self._look_at = now + _LOOK_EVERY if self._run or self._is_watching else None
            if not self._line.awaits_reply:
                self._line.poll()

    def next_deadline(self) -> float | None:
        waiting = self._queue.waiting if self._is_cut_off else ()
        return earliest(
            self.motor.next_deadline(),
            self._look_at,
            self._held_until,
            self._end_of(self._run) if self._run else None,
            min(queued.received_at for queued in waiting) + _WAIT_FOR_PORT if waiting else None,
        )

    @property
    def _is_rotary(self) -> bool:
        return self._context.configuration.device is DeviceKind.ROTARY

    @property
    def _is_cut_off(self) -> bool:
        return self._line.in_use and not self._line.plugged

    @property
    def _keeps_queue(self) -> bool:
        return self._is_rotary or self._context.configuration.compatibility.keeps_queue

    @property
    def _sees_device(self) -> bool:
        configuration = self._context.configuration
        is_mute = configuration.device is DeviceKind.SENSOR or not configuration.compatibility.reads_status
        return self._line.in_use and not is_mute

    @property
    def _is_watching(self) -> bool:
        return self._witness.is_watching and not self._line.is_silent

    def _feasible(self, order: Order) -> Order | None:
        return feasible_part(order, self._context.configuration, self._context.edition)

    def _standing_of(self, ticket: Ticket) -> Result:
        """The centre asks no more after "passed", so that is said only when nothing more can be learnt."""
        if ticket.leaves_orders:
            return Result.FAILED
        if ticket.result is Result.CONFIRMED and ticket.order.commands:
            in_part = Result.CONFIRMED_IN_PART if ticket.is_partial else Result.CONFIRMED
            return Result.MUTE if ticket.is_mute else in_part
        if ticket.result is not Result.PASSED:
            return ticket.result
        if self._sees_device and (self._witness.awaits(ticket) or self._line.heard_at <= ticket.passed_at):
            return Result.NO_ANSWER if self._line.is_silent else Result.STARTING
        return Result.PASSED_IN_PART if ticket.is_partial else Result.PASSED

    def _note_repeat(self, ticket: Ticket) -> None:
        """Where the first was given on the spot, the centre has no other ticket to ask about."""
        last = self._latest.get(ticket.order)
        if not last or ticket.time > last.time + self._context.configuration.blocking_time:
            self._remember(ticket, Result.PASSED if self._is_rotary else Result.REPEAT)
            self._witness.credit_if_playing(ticket)

    def _end_of(self, run: _Run) -> float:
        """A device that can be seen tells the end itself. Any other is given the standard time."""
        is_watched = self._sees_device and self._line.is_answering and run.sent.priority is not Priority.P1
        if is_watched and (run.ticket.result is Result.CONFIRMED or self._witness.expects_proof(run.sent)):
            # It may have waited in the device's own queue.
            return max(run.since, run.ticket.started_at) + run.seconds + _OVERRUN
        return run.since + run.seconds

    def _stop(self, ticket: Ticket) -> None:
        self.motor.stop()
        run, self._run = self._run, None
        ticket.leaves_orders = bool(self._queue.waiting)
        if ticket.order == RESET:
            self._held_until = None
        if self._is_cut_off:
            if ticket.order == RESET or not self._unsent_stop:
                self._unsent_stop = ticket, self._context.now
            return
        is_behind_another = run and self._witness.awaits(run.ticket) and self._witness.sees_another_source
        if ticket.order == STOP and self._keeps_queue and is_behind_another:
            self._line.send(STOP, ticket.route)  # one STOP would end the other, and so start ours
        self._start(ticket)

    def _make_way_for_warning(self) -> None:
        """A device on annex K may not break off a broadcast by itself (2025, 4.3.34)."""
        waiting = self._queue.waiting
        if (
            self._radio_plays
            and any(queued.order.priority is Priority.P2 for queued in waiting)
            and self._context.configuration.protocol is Layer.FIRST
            and self._keeps_queue
            and self._held_until is None
            and not self._is_cut_off
        ):
            self._line.send(STOP, Route())
            self._context.note("Stopped the broadcast to make way for a warning")
            self._finish()
            self._radio_plays = False
            wait = _AFTER_RADIO if self._context.edition is Edition.Y2025 else _TIME_TO_STOP
            self._held_until = self._context.now + wait
            self._look_at = self._held_until - _LOOK_EVERY

    def _start_next(self) -> None:
        if self._is_cut_off:
            waiting = self._queue.waiting
            if any(self._context.now >= queued.received_at + _WAIT_FOR_PORT for queued in waiting):
                self.clear_queue()
                for queued in waiting:
                    self._conclude(queued.context, Result.FAILED)
            return
        while self._queue.waiting and (not self._keeps_queue or not (self._run or self._held_until)):
            self._queue.finish()
            if started := self._queue.start_next():
                self._start(started.context)

    def _start(self, ticket: Ticket) -> None:
        now, order = self._context.now, self._feasible(ticket.order)
        assert order  # a change of device empties the queue
        self._record(ticket)
        if self._is_rotary:
            rhythm = rhythm_of(order, self._context.edition, self._context.rhythms)
            self._run = _Run(ticket, order, now, sum(rhythm))
            if rhythm:
                self.motor.start(rhythm)
            self._conclude(ticket, Result.PASSED if self._context.readings.relay_ok else Result.FAILED)
            return
        self._line.send(order, ticket.route)
        ticket.passed_at, ticket.is_partial = now, set(order.commands) != set(ticket.order.commands)
        if self._sees_device:
            self._witness.expect(ticket, order)
        self._run = _Run(ticket, order, now, _seconds_for(order))
        self._radio_plays = LiveInput.RADIO in order.commands and order.priority is Priority.P3
        self._look_at = now + REFUSAL_TIME if self._sees_device else None
        self._conclude(ticket, Result.PASSED)

    def _finish(self) -> None:
        if self._is_rotary and self._run and self._queue.waiting:
            self._held_until = self._context.now + PAUSE
        self._run = None
        self._radio_plays = False
        self._queue.finish()

    def _remember(self, ticket: Ticket, result: Result) -> None:
        ticket.result = result
        if ticket.is_local:  # the centre must not take it for the proof of its own order
            return
        self._latest.pop(ticket.order, None)
        self._latest[ticket.order] = ticket
        if len(self._latest) > _ORDERS_REMEMBERED:
            del self._latest[next(iter(self._latest))]

    def _conclude(self, ticket: Ticket, result: Result) -> None:
        ticket.result = result
        self._context.note(f"Order {ticket.order}: {result.name.lower()}")


def _seconds_for(order: Order) -> float:
    if order.priority is Priority.P1:
        return _TIME_TO_STOP
    if order == TEST:
        return _TIME_FOR_TEST
    # No status shows a panel's text, so it is waited for only as long as a refusal could take.
    return max(sum(map(standard_seconds, order.commands)), REFUSAL_TIME)
