"""The controller (KPPS) as a state machine without I/O."""

from dataclasses import replace

from kopis.field.controller.air import Air
from kopis.field.controller.changes import changed
from kopis.field.controller.context import Context, Rhythms, earliest
from kopis.field.controller.device_line import DeviceLine, Heard, Refused
from kopis.field.controller.diagnosis import Diagnosis
from kopis.field.controller.dispatch import Dispatcher
from kopis.field.controller.effects import Effect
from kopis.field.controller.host import Readings
from kopis.field.controller.logbook import Logbook
from kopis.field.controller.memory import ClockCorrection, Counters, Memory, Settings
from kopis.field.controller.pages import order_in
from kopis.field.controller.tickets import Ticket
from kopis.field.controller.watch import ACTIVATIONS, Watch
from kopis.protocols.jsvv import (
    RESET,
    AddressType,
    Edition,
    Layer,
    Order,
    Route,
    SensorQuery,
    SensorReading,
    Signal,
    Source,
    SpeakersQuery,
    Status,
    StatusQuery,
)
from kopis.protocols.jsvv.layer2 import (
    EVERYONE,
    Acknowledgement,
    Answer,
    ControllerState,
    FromCentre,
    Instruction,
    LogPart,
    LogQuery,
    ProgressQuery,
    Query,
    Report,
    Reporting,
    Result,
    Unreadable,
)
from kopis.protocols.jsvv.service import (
    BadValue,
    Details,
    DeviceKind,
    Diagnostics,
    HeardPage,
    LogRecord,
    Reports,
)
from kopis.protocols.pocsag import Page

_INDIVIDUALLY = (AddressType.INDIVIDUAL, AddressType.FIVE_INDIVIDUALS)


class Controller:
    """Every input is given `now`, which starts as the host's Unix time and then never jumps."""

    def __init__(
        self, memory: Memory, now: float, edition: Edition = Edition.Y2025, rhythms: Rhythms | None = None
    ) -> None:
        self._context = context = Context(memory, edition, now, rhythms)
        self._line = DeviceLine(context)
        self._watch = Watch(context)
        self._logbook = Logbook(context, memory.records, lambda: self._diagnosis.good())
        self._air = Air(context, memory.counters, self._logbook.resending)
        self._dispatcher = Dispatcher(context, self._line, self._record)
        self._diagnosis: Diagnosis = Diagnosis(context, self._line, self._air, self._dispatcher)
        self._kept_correction = memory.correction.seconds
        self._poll_at = now
        context.note(f"Started, by the {edition} edition")

    @property
    def edition(self) -> Edition:
        return self._context.edition

    @property
    def settings(self) -> Settings:
        return self._context.settings

    @property
    def records(self) -> tuple[LogRecord, ...]:
        """Oldest first, and numbered."""
        return self._logbook.records

    @property
    def diagnostics(self) -> Diagnostics:
        return self._diagnosis.diagnostics()

    @property
    def details(self) -> Details:
        return self._diagnosis.details()

    @property
    def layer2_up(self) -> bool:
        return self._air.is_up

    @property
    def owes_answer(self) -> bool:
        """Whether an answer waits for its turn on layer 2."""
        return self._air.owes_answer

    def hear_page(self, page: Page, now: float) -> list[Effect]:
        """Any page on the channel of layer 1."""
        context = self._begin(now)
        is_ours = page.address and page.address in self.settings.layer1.addresses
        if is_ours and (heard := order_in(page, context, blocked=self._diagnosis.layer1_blocked)):
            network_id, ticket, outcome = heard
            if ticket:
                outcome = self._take(ticket).name.lower().replace("_", " ")
            text = page.text[:40]
            context.keep(HeardPage(context.time, network_id, page.address, str(page.function), text, outcome))
        return self._end()

    def hear_message(self, data: bytes, now: float) -> list[Effect]:
        """The data of any DMR message on the channel of layer 2."""
        self._begin(now)
        if (message := self._air.admit(data)) and message.body is not Instruction.HEARTBEAT:
            if match := message.to.match(self.settings.addresses):
                self._serve(message, Route(*match, Layer.SECOND), answers=match[0] in _INDIVIDUALLY)
            elif message.to == EVERYONE:
                self._serve(message, Route(), answers=False)
        return self._end()

    def hear_device(self, data: bytes, now: float) -> list[Effect]:
        self._begin(now)
        self._read_line(data)
        return self._end()

    def press_button(self, signal: Signal, now: float) -> list[Effect]:
        """The outside button of a rotary siren (5.3.1). Any other device has a button of its own."""
        context = self._begin(now)
        if context.configuration.device is DeviceKind.ROTARY:
            self._take(Ticket(Order.activation(signal), Route(), context.time, is_local=True))
        else:
            context.note("The button was pressed, but the device is not a rotary siren")
        return self._end()

    def set_plugged(self, plugged: bool, now: float) -> list[Effect]:
        """While the device's port is away, orders wait for it, up to a minute."""
        context = self._begin(now)
        if plugged != self._line.plugged:
            self._line.set_plugged(plugged)
            self._poll_at = now
            if self._line.in_use:
                context.note("The device's port is open" if plugged else "The device's port is closed")
        return self._end()

    def observe(self, readings: Readings, now: float) -> list[Effect]:
        context = self._begin(now)
        context.readings = readings
        context.clock.follow_host(readings.time, now)
        return self._end()

    def change(self, settings: Settings, now: float) -> list[Effect]:
        """A change from the service port. Raises BadValue if the edition does not allow it."""
        self._begin(now)
        old = self.settings
        self._apply(settings, "the service port")
        has_new_keys = self._air.keys not in (old.keys.primary, old.keys.backup)
        if has_new_keys or old.layer1.network_id != settings.layer1.network_id:
            # Nothing sent before can be replayed now, and this may be another centre, with its own count.
            self._air.start_afresh(replace(self._air.counters, received=None))
        return self._end()

    def set_clock(self, time: int, now: float) -> list[Effect]:
        self._begin(now).clock.set(time, now)
        return self._end()

    def erase_log(self, now: float) -> list[Effect]:
        self._begin(now)
        self._logbook.erase()
        return self._end()

    def reset_to_factory(self, now: float) -> list[Effect]:
        self._begin(now).note("Reset to the factory settings")
        self._apply(Settings.factory(self.edition), "the service port")
        self._logbook.erase()
        self._air.start_afresh(Counters(sent=self._air.counters.sent))  # or the centre would see repeats
        return self._end()

    def shut_down(self, now: float) -> list[Effect]:
        context = self._begin(now)
        self._dispatcher.abandon()
        self._air.save()
        context.note("Stopped")
        return self._effects()

    def tick(self, now: float) -> list[Effect]:
        self._begin(now)
        self._read_line(b"")
        return self._end()

    def next_deadline(self) -> float:
        others = earliest(*(part.next_deadline() for part in (self._line, self._dispatcher, self._air)))
        return self._poll_at if others is None else min(self._poll_at, others)

    def _begin(self, now: float) -> Context:
        self._context.now = now
        return self._context

    def _end(self) -> list[Effect]:
        context = self._context
        self._line.tick()
        self._dispatcher.tick()
        if context.now >= self._poll_at:
            self._poll_at = context.now + context.configuration.poll_period
            self._report(*self._watch.see_self(self.diagnostics, self._diagnosis.faults()))
            if not self._line.has_just_ordered:
                self._line.poll()
        self._air.tick()
        self._diagnosis.note_changes()
        if (correction := context.clock.correction) != self._kept_correction:
            context.note(f"The clock now differs from the host's by {correction:+.0f} s")
            context.keep(ClockCorrection(correction))
            self._kept_correction = correction
        return self._effects()

    def _effects(self) -> list[Effect]:
        effects, self._context.effects = self._context.effects, []
        return effects

    def _take(self, ticket: Ticket) -> Result:
        self._context.note(f"Order {ticket.order}: {ticket.origin}")
        if ticket.order == RESET:
            self._watch.rearm()  # 2025, 4.3.19.1
        result = self._dispatcher.offer(ticket)
        if result in (Result.REPEAT, Result.QUEUE_FULL, Result.UNSUPPORTED):
            self._context.note(f"Order {ticket.order}: ignored, {result.name.lower().replace('_', ' ')}")
        return result

    def _record(self, ticket: Ticket) -> None:
        if not ticket.is_local:
            self._logbook.order(ticket)
        elif self._context.readings.relay_ok:
            status = Status(order=ticket.order, step=1, source=Source.LOCAL)
            self._report(Report(Reports.LOCAL_ACTIVATION, status))

    def _serve(self, message: FromCentre, route: Route, answers: bool) -> None:
        respond = self._air.responder(message)
        self._air.save()
        match body := message.body:
            case Order():
                respond(self._take(Ticket(body, route, self._context.time, message.centre, message.operator)))
            case StatusQuery() | SpeakersQuery() | SensorQuery():
                if answers:
                    self._line.ask(body, respond)
            case Query() | LogQuery() | ProgressQuery():
                respond(self._answer(body))
            case Acknowledgement(reference):
                if answers:
                    self._air.acknowledge(reference)
            case Instruction():
                if body is Instruction.SET_CLOCK:
                    self._context.clock.set(message.time, self._context.now)
                else:
                    self._dispatcher.clear_queue()
                respond(Result.DONE)
            case Unreadable():
                respond(Result.UNSUPPORTED)
            case _:
                by = f"centre {message.centre}, operator {message.operator}"
                try:
                    self._apply(changed(self.settings, body, self._context.readings.wired_outputs), by)
                except BadValue as error:
                    self._context.note(f"Refused a setting from {by}: {error}")
                    respond(Result.REFUSED)
                else:
                    respond(Result.DONE)

    def _answer(self, question: Query | LogQuery | ProgressQuery) -> Answer:
        configuration = self.settings.configuration
        match question:
            case Query.STATE:
                return ControllerState(self.diagnostics, configuration, self.details)
            case Query.REPORTING:
                attempts, period = configuration.report_attempts, configuration.report_period
                return Reporting(configuration.reports, attempts, period)
            case Query.ADDRESSES:
                return self.settings.addresses
            case Query.SERVICE:
                return self._diagnosis.service_state()
            case LogQuery(skip, count):
                records = self.records
                return LogPart(len(records), records[::-1][skip : skip + count])
            case ProgressQuery(order):
                return self._dispatcher.progress(order)

    def _apply(self, settings: Settings, by: str) -> None:
        context, old, new = self._context, self.settings.configuration, settings.configuration
        if new != old:
            new.check(self.edition)
        if not (differences := settings.differences(self.settings)):
            return
        context.settings = settings
        context.keep(settings)
        context.note(f"Changed by {by}: {', '.join(differences)}")
        self._dispatcher.set_blocking_time(new.blocking_time)
        if (new.device, new.protocol, new.compatibility) != (old.device, old.protocol, old.compatibility):
            self._dispatcher.abandon()
            self._line.restart()
            self._watch.rearm()
            self._poll_at = context.now
        elif new.reports & ~old.reports:
            self._watch.rearm()
        self._poll_at = min(self._poll_at, context.now + new.poll_period)

    def _read_line(self, data: bytes) -> None:
        for item in self._line.feed(data):
            match item:
                case Refused():
                    self._dispatcher.see_refusal(item)
                case Heard(Status() as status):
                    self._dispatcher.see(status)
                    self._report(*self._watch.see_status(status))
                case Heard(SensorReading() as reading, asked_for):
                    self._report(*self._watch.see_reading(reading, asked_for))

    def _report(self, *reports: Report) -> None:
        for report in reports:
            self._logbook.report(report)
            self._air.report(report)
            is_activation = report.cause in ACTIVATIONS.values() and self.edition is Edition.Y2022
            if is_activation and isinstance(report.evidence, Status) and report.evidence.order:
                self._dispatcher.block(report.evidence.order)  # 4.1.9, until 2025
