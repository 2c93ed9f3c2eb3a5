"""The 250 records of activations and reported states (4.1.6 to 4.1.8)."""

from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import replace

from kopis.field.controller.context import Context
from kopis.field.controller.memory import RECORDS_KEPT, Erase
from kopis.field.controller.tickets import Ticket
from kopis.protocols.jsvv import Edition, SensorReading, Status
from kopis.protocols.jsvv.layer2 import Report
from kopis.protocols.jsvv.service import LOCAL_UNSPECIFIED, Good, LogRecord, Reports, Way, codes_of

_WAYS = {
    Reports.LOCAL_ACTIVATION: Way.LOCAL,
    Reports.TERMINAL_ACTIVATION: Way.TERMINAL,
    Reports.ASV_ACTIVATION: Way.ASV,
}


class Logbook:
    def __init__(self, context: Context, records: Iterable[LogRecord], good: Callable[[], Good]) -> None:
        self._context = context
        self._records = deque(records, maxlen=RECORDS_KEPT)
        self._good = good

    @property
    def records(self) -> tuple[LogRecord, ...]:
        return tuple(replace(record, number=number) for number, record in enumerate(self._records, 1))

    def order(self, ticket: Ticket) -> None:
        route = ticket.route
        self._add(
            LogRecord(
                self._context.time,
                Way(route.layer),
                codes_of(ticket.order),
                self._good(),
                ticket.operator,
                ticket.centre,
                route.address,
                route.address_type,
            )
        )

    def report(self, report: Report) -> None:
        """Whether or not the mask lets it go to the centre."""
        self._context.note(f"Found {_in_words(report)}")
        self._add_report(report)

    def resending(self, report: Report) -> None:
        self._context.note(f"Reported again, for want of an acknowledgement: {_in_words(report)}")
        if self._context.edition is Edition.Y2022:  # 4.3.19 has every sending recorded
            self._add_report(report)

    def erase(self) -> None:
        self._records.clear()
        self._context.keep(Erase.RECORDS)
        self._context.note("The log was erased")

    def _add_report(self, report: Report) -> None:
        commands: tuple[int, ...] = ()
        if report.cause in _WAYS and isinstance(status := report.evidence, Status):
            commands = codes_of(status.order) if status.order else (LOCAL_UNSPECIFIED,)
        self._add(LogRecord(self._context.time, _WAYS.get(report.cause, Way.NONE), commands, self._good()))

    def _add(self, record: LogRecord) -> None:
        self._records.append(record)
        self._context.keep(record)


def _in_words(report: Report) -> str:
    match report.evidence:
        case Status(health=health) | SensorReading(health=health) if report.cause is Reports.NONE:
            return "the mains back" if health.mains_ok else "no mains"
        case Status(order=order) if order and report.cause in _WAYS:
            detail = f": {order}"
        case SensorReading(sensor, state) if report.cause is Reports.SENSOR_LIMIT:
            detail = f": sensor {sensor} is {_words(state.name)}"
        case Reports(name=name):
            detail = f": {_words(name)} is no longer reported"
        case _:
            detail = ""
    return _words(report.cause.name) + detail


def _words(name: str | None) -> str:
    return (name or "").lower().replace("_", " ")
