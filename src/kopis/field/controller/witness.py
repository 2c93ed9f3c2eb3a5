"""What a device's statuses prove of the orders that it was given. It may have a queue of its own."""

from collections.abc import Callable
from dataclasses import dataclass

from kopis.field.controller.context import Context
from kopis.field.controller.tickets import Ticket, is_at_rest, shows
from kopis.protocols.jsvv import (
    RESET,
    Activity,
    Layer,
    Order,
    Priority,
    Signal,
    Source,
    Status,
    brief_status,
)
from kopis.protocols.jsvv.layer2 import Result
from kopis.protocols.jsvv.service import Compatibility

_TIME_TO_START = 10  # 2.5.10.4
_TIME_TO_STOP = 15  # 2.5.4.1.10
_TEXT_SECONDS = 180  # 2025, 5.7.8
_GIVE_UP_AFTER = 1800


@dataclass(slots=True)
class _Awaited:
    ticket: Ticket
    sent: Order
    if_unseen: Result
    """What to conclude if the device comes to rest without having shown it."""


class Witness:
    def __init__(self, context: Context, conclude: Callable[[Ticket, Result], None]) -> None:
        self._context = context
        self._conclude = conclude
        self._awaited: list[_Awaited] = []
        self._stop: Ticket | None = None
        self._status = Status()
        self._busy_at = context.now
        self._texts = 0  # passed to a panel, whose status shows none of them
        self._to_come: list[Activity] = []  # of the order that annex L shows

    @property
    def is_watching(self) -> bool:
        return bool(self._awaited or self._stop)

    @property
    def sees_another_source(self) -> bool:
        return not is_at_rest(self._status) and self._status.source not in (Source.JSVV, Source.NONE)

    def awaits(self, ticket: Ticket) -> bool:
        """Whether there is more to learn, which there never is of a partial status or a TEST."""
        return ticket is self._stop or any(
            each.ticket is ticket and self.expects_proof(each.sent) for each in self._awaited
        )

    def expects_proof(self, sent: Order) -> bool:
        """A TEST can be over before the first look, and a partial status may never name an order."""
        is_partial = self._context.configuration.compatibility is Compatibility.PARTIAL_STATUS
        return bool(sent.commands) and not is_partial

    def credit_if_playing(self, ticket: Ticket) -> None:
        """For an order that is not passed on, because someone at the device has started the same."""
        if self._status.order == ticket.order:
            self._confirm(ticket, self._status)

    def expect(self, ticket: Ticket, sent: Order) -> None:
        if sent.priority is Priority.P1:
            self._stop = ticket
            for each in self._awaited:
                each.if_unseen = Result.CANCELLED
            if sent == RESET:
                self._texts = 0
                self.dismiss(Result.CANCELLED)
        elif sent.text:
            self._busy_at, self._texts = self._context.now, self._texts + 1
        else:
            if_unseen = Result.FAILED if self.expects_proof(sent) else Result.PASSED
            self._awaited.append(_Awaited(ticket, sent, if_unseen))
            self._awaited.sort(key=lambda each: each.sent.priority)

    def dismiss(self, result: Result, ticket: Ticket | None = None) -> None:
        """This one, or all that are awaited, will not be seen."""
        if ticket is self._stop:
            self._stop = None
        for each in [each for each in self._awaited if ticket is None or each.ticket is ticket]:
            self._awaited.remove(each)
            self._conclude(each.ticket, result)

    def see(self, status: Status) -> None:
        now, is_resting = self._context.now, is_at_rest(status)
        shown = None
        if is_resting:
            self._to_come = []
            self._texts = 0 if now > self._busy_at + self._texts * _TEXT_SECONDS else self._texts
        elif self._context.configuration.protocol is Layer.FIRST:
            shown, self._busy_at = self._shown_by_annex_l(status), now
        else:
            shown, self._busy_at = self._shown_by_annex_m(status), now
        self._status = status
        if shown:
            self._awaited.remove(shown)
            self._confirm(shown.ticket, status)
        self._judge_stop(is_resting, shown)
        for each in list(self._awaited):
            if is_resting and now >= max(each.ticket.passed_at, self._busy_at) + self._patience_for(
                each.sent
            ):
                self.dismiss(each.if_unseen, each.ticket)
            elif now >= each.ticket.passed_at + _GIVE_UP_AFTER:
                self.dismiss(Result.FAILED, each.ticket)

    def _shown_by_annex_m(self, status: Status) -> _Awaited | None:
        """A device may play only a part of an order. What it was playing already proves no such part."""
        fitting = [each for each in self._awaited if shows(status, each.sent)]
        if whole := [each for each in fitting if each.sent == status.order]:
            return whole[0]
        if is_at_rest(self._status) or status.order != self._status.order:
            return next(iter(fitting), None)
        for each in fitting:
            if each.if_unseen is Result.FAILED:
                each.if_unseen = Result.PASSED
        return None

    def _shown_by_annex_l(self, status: Status) -> _Awaited | None:
        """It names one command, which many orders share: only a change that no other explains is proof."""
        activity, before = _activity_in(status), _activity_in(self._status)
        is_explained = activity is before or activity in self._to_come
        if activity in self._to_come:
            del self._to_come[: self._to_come.index(activity) + 1]
        for each in self._awaited:
            course = _course_of(each.sent)
            if activity in course and not is_explained:
                self._to_come = course[course.index(activity) + 1 :]
                return each
            may_be_it = course == [activity] or (
                status.source is Source.LOCAL and Signal.FIRE_ALARM in each.sent.commands
            )
            if may_be_it and each.if_unseen is Result.FAILED:
                each.if_unseen = Result.PASSED
        return None

    def _judge_stop(self, is_resting: bool, shown: _Awaited | None) -> None:
        if not (stop := self._stop):
            return
        if is_resting or (shown and shown.ticket.passed_at >= stop.passed_at):
            self._stop = None
            self._conclude(stop, Result.CONFIRMED)
        elif self._context.now >= stop.passed_at + _TIME_TO_STOP:
            self._stop = None
            self._conclude(stop, Result.FAILED)

    def _patience_for(self, sent: Order) -> float:
        return _TIME_TO_START + (self._texts * _TEXT_SECONDS if sent.priority is Priority.P3 else 0)

    def _confirm(self, ticket: Ticket, status: Status) -> None:
        ticket.started_at = self._context.now
        if 0 < status.faulty_speakers < status.speakers:
            ticket.is_partial = True
        elif not status.health.audio_ok:
            ticket.is_mute = True
        self._conclude(ticket, Result.CONFIRMED)


def _activity_in(status: Status) -> Activity:
    if status.order is None and status.source is Source.JSVV:
        return Activity.OTHER_MESSAGE
    return brief_status(status).activity


def _course_of(order: Order) -> list[Activity]:
    steps = (Status(order=order, step=step, source=Source.JSVV) for step, _ in enumerate(order.commands, 1))
    return list(dict.fromkeys(brief_status(status).activity for status in steps))
