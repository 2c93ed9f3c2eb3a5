"""The controller's end of the serial line: polls, the centre's questions, and orders on their way out."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import UTC, datetime

from kopis.field.controller.blame import REPLY_TIME, Blame, Sent
from kopis.field.controller.context import Context, earliest
from kopis.field.controller.effects import ToDevice
from kopis.protocols.jsvv import (
    BriefStatus,
    Edition,
    FaultySpeakers,
    Frame,
    Health,
    Layer,
    Order,
    Priority,
    ReplyParser,
    Request,
    Route,
    SensorQuery,
    SensorReading,
    SensorState,
    SpeakersQuery,
    Status,
    StatusQuery,
    TransmissionError,
    ValueType,
    encode_request,
    full_status,
    translate,
)
from kopis.protocols.jsvv.layer2 import DeviceAnswer, DeviceQuery, Result
from kopis.protocols.jsvv.service import Compatibility, DeviceKind

Finding = Status | FaultySpeakers | SensorReading
Respond = Callable[[DeviceAnswer | Result], None]

REFUSAL_TIME = 0.3
_ANSWER_TIME = 0.8  # the centre is owed an answer within 1 s (2025, 4.3.19.2)
_RESENDS = 2
_SETTLING_TIME = 0.1  # one bad frame can draw an error for each of its bytes
_OF_THE_FORM = (TransmissionError.LEN, TransmissionError.DATA)
_ZEROS = Health(cabinet_closed=False, battery_ok=False, mains_ok=False, audio_ok=False)
_NEVER = datetime.fromtimestamp(0, UTC)


@dataclass(frozen=True, slots=True)
class Heard:
    finding: Finding
    asked_for: bool


@dataclass(frozen=True, slots=True)
class Refused:
    """The device turned this order down, or could not read it three times."""

    order: Order
    error: TransmissionError


@dataclass(frozen=True, slots=True)
class _Question:
    query: DeviceQuery
    respond: Respond
    deadline: float


class DeviceLine:
    def __init__(self, context: Context) -> None:
        self.plugged = True
        self.heard_at = -math.inf
        self._ordered_at = -math.inf
        self._context = context
        self._questions: list[_Question] = []
        self.restart()

    def restart(self) -> None:
        """Forget the device: it is now of another kind, or speaks otherwise."""
        configuration = self._context.configuration
        partial = configuration.compatibility is Compatibility.PARTIAL_STATUS
        self._parser = ReplyParser(configuration.protocol, partial=partial)
        self.health: Health | None = None
        self._known: dict[DeviceQuery, tuple[Finding, float]] = {}
        self._unanswered_since: float | None = None
        self._has_answered = False
        self._forget_frames()

    def _forget_frames(self) -> None:
        self._blame = Blame()
        self._refused: list[Sent] = []  # each in the form in which it is to go again
        self._resend_at = 0.0
        self._takes_route = self._context.edition >= Edition.Y2025

    @property
    def in_use(self) -> bool:
        return self._context.configuration.device not in (DeviceKind.NONE, DeviceKind.ROTARY)

    @property
    def is_silent(self) -> bool:
        since = self._unanswered_since
        return not self.plugged or (since is not None and self._context.now >= since + REPLY_TIME)

    @property
    def is_answering(self) -> bool:
        return self._has_answered and not self.is_silent

    @property
    def awaits_reply(self) -> bool:
        return self._unanswered_since is not None and not self.is_silent

    @property
    def has_just_ordered(self) -> bool:
        """A poll now would take the blame for an error that the order is about to get."""
        return self._context.now < self._ordered_at + REFUSAL_TIME

    def set_plugged(self, plugged: bool) -> None:
        """No reply is owed for what was sent into an unplugged port."""
        self.plugged, self._unanswered_since, self._has_answered = plugged, None, False
        self._forget_frames()

    def poll(self) -> None:
        now, reads_status = self._context.now, self._context.configuration.compatibility.reads_status
        # A refusal counts only once the polls after it are answered, so a needless one would delay the siren.
        is_needless = not reads_status and self._blame.may_refuse_route(now)
        if self.in_use and not is_needless and not self._blame.awaits_reply(now):
            self._query(self._periodic_query())

    def send(self, order: Order, route: Route) -> None:
        """An order that is still to be sent again is overtaken, unless the device keeps the queue."""
        overtakes = self._context.configuration.compatibility.keeps_queue or order.priority is Priority.P1
        for earlier in (*self._blame.orders, *self._refused):
            earlier.is_wanted &= not overtakes and earlier.order.priority is not Priority.P1
        has_route = self._takes_route and bool(order.commands)
        sent = Sent(order, route, has_route, _RESENDS, self._context.now)
        if any(earlier.is_wanted for earlier in self._refused):
            self._refused.append(sent)
        else:
            self._send(sent)

    def ask(self, query: DeviceQuery, respond: Respond) -> None:
        if not self._can_ask(query):
            respond(Result.UNSUPPORTED)
        elif not self._context.configuration.compatibility.reads_status:
            respond(DeviceAnswer(_zeros_for(query)))
        else:
            self._questions.append(_Question(query, respond, self._context.now + _ANSWER_TIME))
            self._query(query)

    def feed(self, data: bytes) -> Iterator[Heard | Refused]:
        if not self.in_use:
            return
        if data and not self._context.configuration.compatibility.reads_status:
            self._note_life()  # whatever such a device says shows that it is there
        for item in self._parser.feed(data, self._context.now):
            if isinstance(item, Frame):
                yield from self._take(item)
            else:
                yield from self._judge(self._blame.see_answer(self._context.now))

    def tick(self) -> None:
        now = self._context.now
        if now >= self._resend_at:
            refused, self._refused = self._refused, []
            for sent in refused:
                if sent.is_wanted:
                    self._send(sent)
        for question in self._settle(lambda question: question.deadline <= now):
            if question.query in self._known:
                finding, at = self._known[question.query]
                question.respond(DeviceAnswer(finding, age=max(1, round(now - at))))
            else:
                question.respond(Result.NO_ANSWER)

    def next_deadline(self) -> float | None:
        return earliest(
            self._parser.next_deadline(),
            self._resend_at if self._refused else None,
            *(question.deadline for question in self._questions),
        )

    def _take(self, frame: Frame[Finding | BriefStatus | TransmissionError]) -> Iterator[Heard | Refused]:
        reply, asked_for = frame.content, self._unanswered_since is not None
        self._note_life()
        if isinstance(reply, TransmissionError):
            yield from self._take_error(reply)
            return
        yield from self._judge(self._blame.see_answer(self._context.now))
        if self._context.configuration.compatibility.reads_status:
            finding = _for_the_air(full_status(reply)) if isinstance(reply, BriefStatus) else reply
            if not isinstance(finding, FaultySpeakers):
                self.health = finding.health
                for query in _queries_answered_by(finding):
                    self._known[query] = finding, self._context.now
            for question in self._settle(lambda question: _answers(finding, question.query)):
                question.respond(DeviceAnswer(finding))
            yield Heard(finding, asked_for)

    def _take_error(self, error: TransmissionError) -> Iterator[Refused]:
        if self._refused and not self._blame.orders:
            return  # the rest of a refusal
        if verdicts := self._blame.see_error(error, self._context.now):
            yield from self._judge(verdicts)
        elif self._questions and error in (TransmissionError.CANNOT_COMPLY, TransmissionError.DATA):
            self._questions.pop().respond(Result.UNSUPPORTED)

    def _judge(self, verdicts: list[tuple[Sent, TransmissionError]]) -> Iterator[Refused]:
        for sent, error in verdicts:
            if not sent.is_wanted:
                self._repeat_stop()
            elif not sent.resends or error is TransmissionError.CANNOT_COMPLY:
                yield Refused(sent.order, error)
            elif sent.order.priority is Priority.P1:
                self._send(replace(sent, resends=sent.resends - 1))
            else:
                has_route = self._route_after(sent, error)
                self._refused.append(replace(sent, has_route=has_route, resends=sent.resends - 1))
                self._resend_at = self._context.now + _SETTLING_TIME

    def _repeat_stop(self) -> None:
        """The error may have been its own after all, and a second STOP does no harm."""
        for sent in self._blame.orders[-1:]:
            if sent.order.priority is Priority.P1:
                self._write(sent.order, sent.route)

    def _route_after(self, sent: Sent, error: TransmissionError) -> bool:
        """A device of 2022 takes no route (LEN 1 to 4), and one of 2025 may insist on it (LEN 5 to 8)."""
        if self._context.edition < Edition.Y2025 or not sent.order.commands or error not in _OF_THE_FORM:
            return False
        if self._takes_route == sent.has_route:
            self._takes_route = not sent.has_route
            edition = Edition.Y2025 if self._takes_route else Edition.Y2022
            self._context.note(f"The device gave error {error.name}: activations now go as in {edition}")
        return self._takes_route

    def _send(self, sent: Sent) -> None:
        self._write(sent.order, sent.route, Edition.Y2025 if sent.has_route else Edition.Y2022)
        self._ordered_at = sent.at = self._context.now
        self._blame.note_order(sent)

    def _settle(self, is_settled: Callable[[_Question], bool]) -> list[_Question]:
        settled = [question for question in self._questions if is_settled(question)]
        self._questions = [question for question in self._questions if not is_settled(question)]
        return settled

    def _note_life(self) -> None:
        self._unanswered_since, self._has_answered, self.heard_at = None, True, self._context.now

    def _periodic_query(self) -> DeviceQuery:
        configuration = self._context.configuration
        measures = configuration.device is DeviceKind.SENSOR and configuration.protocol is Layer.SECOND
        return SensorQuery() if measures else StatusQuery()

    def _can_ask(self, query: DeviceQuery) -> bool:
        if isinstance(query, SpeakersQuery):
            configuration = self._context.configuration
            return (
                configuration.device is DeviceKind.ADDRESS_SYSTEM and configuration.protocol is Layer.SECOND
            )
        return self.in_use and type(query) is type(self._periodic_query())

    def _query(self, query: DeviceQuery) -> None:
        self._write(query, Route())
        self._blame.note_query(self._context.now)
        if self._unanswered_since is None:
            self._unanswered_since = self._context.now

    def _write(self, request: Request, route: Route, edition: Edition = Edition.Y2022) -> None:
        """The editions differ only in the activation of annex M."""
        data = encode_request(request, self._context.configuration.protocol, edition, route)
        self._context.effects.append(ToDevice(data))


def _for_the_air(status: Status) -> Status:
    """Annex L has a signal that annex M, and so layer 2, has no code for."""
    return replace(status, order=translate(status.order, Layer.SECOND)) if status.order else status


def _queries_answered_by(finding: Status | SensorReading) -> tuple[DeviceQuery, ...]:
    return (StatusQuery(),) if isinstance(finding, Status) else (SensorQuery(), SensorQuery(finding.sensor))


def _answers(finding: Finding, query: DeviceQuery) -> bool:
    if isinstance(finding, FaultySpeakers):
        return isinstance(query, SpeakersQuery)
    return query in _queries_answered_by(finding)


def _zeros_for(query: DeviceQuery) -> Finding:
    """Compatibility modes 3 and 5. A sensor has no state zero, so it is given as faulty."""
    match query:
        case StatusQuery():
            return Status(_ZEROS)
        case SpeakersQuery():
            return FaultySpeakers(_NEVER)
        case SensorQuery(sensor):
            return SensorReading(sensor, SensorState.FAULTY, 0, ValueType.UINT8, "", _NEVER, _ZEROS)
