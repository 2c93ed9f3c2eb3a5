"""Finds what is worth an automatic report (2.5.5, 4.3.19, 4.3.20)."""

from collections.abc import Iterator
from dataclasses import dataclass

from kopis.field.controller.context import Context
from kopis.protocols.jsvv import Edition, Order, SensorReading, SensorState, Source, Status
from kopis.protocols.jsvv.layer2 import Report
from kopis.protocols.jsvv.service import DeviceKind, Diagnostics, Reports

ACTIVATIONS = {
    Source.LOCAL: Reports.LOCAL_ACTIVATION,
    Source.REMOTE_TERMINAL: Reports.TERMINAL_ACTIVATION,
    Source.ASV: Reports.ASV_ACTIVATION,
}
_POLLS_TO_BELIEVE = 3  # 2025, 4.3.19.1
_CHANGES_IN_FLAPPING = 5


@dataclass(slots=True)
class _Condition:
    """A level of zero is the good state."""

    level: int = 0
    polls: int = 0
    changes: int = 0
    reported: int = 0
    silenced: bool = False


class Watch:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._has_mains = True
        self._polls_otherwise = 0
        self.rearm()

    def rearm(self) -> None:
        """What is still wrong will be reported again, even if it was silenced."""
        self._conditions: dict[tuple[Reports, object], _Condition] = {}
        self._activation: tuple[Source, Order | None] | None = None

    def see_status(self, status: Status) -> Iterator[Report]:
        before, self._activation = self._activation, (status.source, status.order)
        if status.source in ACTIVATIONS and self._activation != before:
            yield Report(ACTIVATIONS[status.source], status)
        yield from self._see_health(status)
        yield from self._see(Report(Reports.AUDIO_FAULT, status), not status.health.audio_ok)
        if self._context.configuration.device is DeviceKind.ADDRESS_SYSTEM:
            yield from self._see(Report(Reports.FAULTY_SPEAKERS, status), status.faulty_speakers)

    def see_reading(self, reading: SensorReading, asked_for: bool) -> Iterator[Report]:
        yield from self._see_health(reading)
        if reading.state is SensorState.MEASURING:
            return
        if not asked_for and (known := self._conditions.get((Reports.SENSOR_LIMIT, reading.sensor))):
            known.reported = 0  # a station speaks unasked only of a new crossing
        level = 0 if reading.state is SensorState.NORMAL else reading.state
        yield from self._see(Report(Reports.SENSOR_LIMIT, reading), level, reading.sensor)

    def see_self(self, diagnostics: Diagnostics, faults: dict[str, bool]) -> Iterator[Report]:
        report = Report(Reports.CONTROLLER_FAULT, diagnostics)
        found = (each for part, faulty in faults.items() for each in self._see(report, faulty, part))
        yield from dict.fromkeys(found)

    def _see_health(self, evidence: Status | SensorReading) -> Iterator[Report]:
        yield from self._see(Report(Reports.LOW_BATTERY, evidence), not evidence.health.battery_ok)
        yield from self._see(Report(Reports.CABINET_OPEN, evidence), not evidence.health.cabinet_closed)
        yield from self._see_mains(evidence)

    def _see_mains(self, evidence: Status | SensorReading) -> Iterator[Report]:
        """Both its loss and its return: the centre judges by it whether the motors nearby can run."""
        self._polls_otherwise = (
            self._polls_otherwise + 1 if evidence.health.mains_ok != self._has_mains else 0
        )
        if self._polls_otherwise >= _POLLS_TO_BELIEVE:
            self._has_mains, self._polls_otherwise = evidence.health.mains_ok, 0
            yield Report(Reports.NONE, evidence)

    def _see(self, report: Report, level: int, part: object = None) -> Iterator[Report]:
        condition = self._conditions.setdefault((report.cause, part), _Condition())
        has_changed = bool(level) != bool(condition.level)
        condition.changes = condition.changes + 1 if has_changed else 0
        condition.polls = condition.polls + 1 if level == condition.level else 1
        condition.level = level
        if condition.silenced:
            return
        is_limit = report.cause is Reports.SENSOR_LIMIT
        is_of_a_station = isinstance(report.evidence, SensorReading)  # which does not wait (5.9.7)
        at_once = is_of_a_station or self._context.edition < Edition.Y2025
        if condition.changes >= _CHANGES_IN_FLAPPING:
            condition.silenced = True
            yield Report(Reports.FLAPPING, report.cause)
        elif not level:
            condition.reported = 0
        elif at_once or condition.polls >= _POLLS_TO_BELIEVE:
            is_news = level != condition.reported if is_limit else level > condition.reported
            condition.reported = level
            if is_news:
                yield report
