"""The controller's end of layer 2: what is let in, what is counted, and what is sent."""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, replace

from kopis.field.controller import spread
from kopis.field.controller.context import Context, earliest
from kopis.field.controller.effects import ToCentre
from kopis.field.controller.memory import Counters
from kopis.protocols.jsvv import Edition, Order
from kopis.protocols.jsvv.layer2 import (
    HEARTBEAT_SECONDS,
    Answer,
    ControllerBody,
    Forged,
    FromCentre,
    FromController,
    Instruction,
    Malformed,
    NotForUs,
    Report,
    is_answered,
    lost_before,
    next_counter,
    open_from_centre,
    short_data,
    turn_of,
)
from kopis.protocols.jsvv.service import BadReception, KeyPair
from kopis.protocols.jsvv.service.requests import LAST_TIME

DOWN_AFTER = 3 * HEARTBEAT_SECONDS + 5
_SAVE_EVERY = 60  # a write for each message on the channel would wear a memory card out
_RECENT = 100
_REPORTS_WAITING = 32
_NEXT_ORDER_WITHIN = 1.5


@dataclass(slots=True)
class _Pending:
    report: Report
    found_at: float
    due: float
    reference: int | None = None
    sendings: int = 0


@dataclass(slots=True)
class _Owed:
    """An answer that waits for its turn. The device may not have given it yet."""

    reference: int
    due: float
    answer: Answer | None = None


class Air:
    def __init__(self, context: Context, counters: Counters, on_resend: Callable[[Report], None]) -> None:
        self.counters = counters
        self._context = context
        self._on_resend = on_resend
        self._heard_at: float | None = None
        self._save_at: float | None = None
        self._pending: deque[_Pending] = deque(maxlen=_REPORTS_WAITING)
        self._owed: _Owed | None = None
        self._orders_until = -math.inf

    @property
    def keys(self) -> KeyPair:
        return self._context.settings.keys[self._context.settings.active_keys]

    @property
    def in_use(self) -> bool:
        has_address = self._context.settings.addresses.individual != 0
        return self._context.edition > Edition.Y2008 and self.keys.usable and has_address

    @property
    def is_up(self) -> bool:
        is_recent = self._heard_at is not None and self._context.now < self._heard_at + DOWN_AFTER
        return is_recent and self._context.readings.radio_ok

    @property
    def error_percent(self) -> int:
        recent = self.counters.recent
        return round(100 * recent.count("x") / len(recent)) if recent else 0

    @property
    def owes_answer(self) -> bool:
        return self._owed is not None

    def admit(self, data: bytes) -> FromCentre | None:
        """The message, if it is authentic, new and fresh. Any other does nothing but count."""
        if self._context.edition is Edition.Y2008:
            return None
        try:
            message = open_from_centre(data, self._context.settings.layer1.network_id, self.keys)
        except NotForUs:
            return None
        except (Forged, Malformed) as error:
            self._count("forged" if isinstance(error, Forged) else "malformed", "x", BadReception.UNREADABLE)
            return None
        lost = lost_before(message.counter, self.counters.received)
        if lost is None:
            self._count("repeated")
            return None
        if lost:
            self._count("lost", "x", BadReception.SKIPPED, lost)
        self.counters = replace(self.counters, received=message.counter)
        if not self._is_fresh(message):
            self._count("stale")
            self.save()
            return None
        self._count("received", ".")
        self._heard_at = self._context.now
        if isinstance(message.body, Order):
            self._orders_until = self._context.now + _NEXT_ORDER_WITHIN
        if isinstance(message.body, Order) or is_answered(message.body, message.to):
            self._owed = None  # the centre has moved on, and our turn is now someone else's
        return message

    def responder(self, message: FromCentre) -> Callable[[Answer], None]:
        """What takes the answer to a message for us, and sends it in our turn, if we have one."""
        if not is_answered(message.body, message.to):
            return lambda _answer: None
        place = message.to.addresses.index(self._context.settings.addresses.individual)
        owed = _Owed(message.counter, self._context.now + turn_of(place, message.body).start)
        if place:
            self._owed = owed

        def respond(answer: Answer) -> None:
            if place:
                owed.answer = answer
            else:
                self.send(answer, message.counter)

        return respond

    def send(self, body: ControllerBody, reference: int | None) -> int:
        """Gives the message's reference, which without one to answer is its own counter."""
        settings, time = self._context.settings, self._context.time
        counter = next_counter(self.counters.sent, time)
        reference = counter if reference is None else reference
        if self.in_use:
            self.counters = replace(self.counters, sent=counter)
            self.save()
            message = FromController(counter, time, settings.addresses.individual, reference, body)
            self._context.effects.append(ToCentre(short_data(message, settings.layer1.network_id, self.keys)))
        return reference

    def report(self, report: Report) -> None:
        if self.in_use and report.cause in self._context.configuration.reports:
            now = self._context.now
            self._pending.append(_Pending(report, now, now + self._delay(report, 0)))

    def acknowledge(self, reference: int) -> None:
        for pending in [each for each in self._pending if each.reference == reference]:
            self._pending.remove(pending)

    def start_afresh(self, counters: Counters) -> None:
        self.counters, self._heard_at = counters, None
        self._pending.clear()
        self._owed = None
        self.save()

    def save(self) -> None:
        self._save_at = None
        self._context.keep(self.counters)

    def tick(self) -> None:
        now, configuration = self._context.now, self._context.configuration
        if (owed := self._owed) and owed.due <= now:
            self._owed = None
            if owed.answer is not None:
                self.send(owed.answer, owed.reference)
        for pending in [each for each in self._sendable() if each.due <= now]:
            if pending.report.cause not in configuration.reports:
                self._pending.remove(pending)
                continue
            if now < self._orders_until:
                pending.due = self._after_the_orders(pending)
                continue
            if pending.sendings:
                self._on_resend(pending.report)
            pending.reference = self.send(pending.report, pending.reference)
            pending.sendings += 1
            pending.due = now + configuration.report_period + self._delay(pending.report, pending.sendings)
            if pending.sendings >= configuration.report_attempts:
                self._pending.remove(pending)
        if self._save_at is not None and now >= self._save_at:
            self.save()

    def next_deadline(self) -> float | None:
        turn = self._owed.due if self._owed else None
        return earliest(self._save_at, turn, *(pending.due for pending in self._sendable()))

    def _delay(self, report: Report, sendings: int) -> float:
        return spread.delay(report.cause, self._context.settings.addresses.individual, sendings)

    def _after_the_orders(self, pending: _Pending) -> float:
        """A report between two orders would destroy the second, and orders go first (2.4.12)."""
        due = self._orders_until + self._delay(pending.report, pending.sendings)
        latest = pending.found_at + spread.LATEST
        can_be_in_time = spread.is_urgent(pending.report.cause) and self._orders_until <= latest
        return min(due, latest) if can_be_in_time else due

    def _sendable(self) -> tuple[_Pending, ...]:
        """Reports wait for a radio that is down, so as not to spend their attempts on it."""
        return tuple(self._pending) if self._context.readings.radio_ok else ()

    def _is_fresh(self, message: FromCentre) -> bool:
        if message.time > LAST_TIME:
            return False
        if message.body is Instruction.SET_CLOCK:
            return True
        return self._context.clock.accepts(message.time, self._context.now)

    def _count(self, name: str, mark: str = "", bad: BadReception | None = None, times: int = 1) -> None:
        tally = self.counters.tally
        self.counters = replace(
            self.counters,
            tally=replace(tally, **{name: getattr(tally, name) + times}),
            recent=(self.counters.recent + mark * times)[-_RECENT:],
            last_bad_reception=bad or self.counters.last_bad_reception,
        )
        if self._save_at is None:
            self._save_at = self._context.now + _SAVE_EVERY
