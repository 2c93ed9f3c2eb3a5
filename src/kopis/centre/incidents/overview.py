"""The open incidents as lists and maps show them: hundreds at a time, and so as plain rows."""

from collections.abc import Iterable
from datetime import datetime
from typing import NamedTuple

from django.db.models import Q, QuerySet

from kopis.centre.incidents import progress
from kopis.centre.incidents.models import Incident, IncidentType, Priority
from kopis.centre.incidents.progress import Progress, State
from kopis.centre.incidents.queries import OPEN

_NEEDS_NOTHING = (State.POSTPONED, State.OVER, State.OTHERS)


class Row(NamedTuple):
    type: IncidentType | None
    subtype: IncidentType | None
    id: int
    source: str
    place: str
    address: str
    description: str
    district: str
    latitude: float | None
    longitude: float | None
    priority: int
    people_in_danger: bool
    level: str
    needs_fire: bool
    is_postponed: bool
    parent_id: int | None
    opened_at: datetime
    saved_at: datetime | None
    closed_at: datetime | None

    @property
    def kind(self) -> IncidentType | None:
        return self.subtype or self.type

    @property
    def name(self) -> str:
        return f"#{self.id} {Incident.title_of(self.type, self.subtype)}"

    @property
    def where(self) -> str:
        return ", ".join(filter(None, [self.place, self.address])) or str(Incident.Source(self.source).label)


class Line(NamedTuple):
    row: Row
    progress: Progress

    @property
    def is_unserved(self) -> bool:
        """It is urgent, and has no vehicle."""
        is_waiting = self.progress.state is State.WAITING and bool(self.row.saved_at)
        return is_waiting and self.row.priority == Priority.URGENT


def lines_of(incidents: QuerySet[Incident], *, are_open: bool = True) -> list[Line]:
    """The most pressing first."""
    kinds = IncidentType.objects.in_bulk()
    rows = [
        Row(kinds.get(kind), kinds.get(subtype), *rest)
        for kind, subtype, *rest in incidents.order_by().values_list(*Row._fields)
    ]
    among = Q(incident__in=OPEN if are_open else incidents.values("pk"))
    known = progress.of_each(rows, among)
    return in_order(Line(row, known[row.id]) for row in rows)


def in_order(lines: Iterable[Line]) -> list[Line]:
    """By priority, and then the longest waiting. One that is not saved yet may turn out to be urgent."""

    def rank(line: Line) -> tuple[float, ...]:
        row, (state, since, _vehicles, booked, _lost_at) = line
        if line.is_unserved:
            return 0, not row.people_in_danger, since.timestamp()
        if not row.saved_at:
            return 1, -row.id
        return (
            2,
            state in _NEEDS_NOTHING,
            row.priority,
            state is not State.WAITING,
            bool(booked),
            since.timestamp(),
        )

    return sorted(lines, key=rank)
