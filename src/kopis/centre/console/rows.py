"""An open incident as a row of a list. Rows are frozen, so that each is rendered once."""

from collections.abc import Hashable
from datetime import datetime
from typing import NamedTuple

from kopis.centre.incidents import overview
from kopis.centre.incidents.models import Incident, Priority
from kopis.centre.incidents.overview import Line
from kopis.centre.incidents.progress import State
from kopis.centre.incidents.queries import still_open, where_each_has_opened
from kopis.centre.units.models import Status
from kopis.centre.web import frame, sharing
from kopis.centre.web.pages import Request

_DESCRIBED = 80


class Shown(NamedTuple):
    key: int
    name: str
    where: str
    description: str
    priority: int
    people_in_danger: bool
    level: str
    state: State
    since: datetime
    vehicles: tuple[tuple[str, str], ...]
    booked: tuple[str, ...]
    is_saved: bool
    is_unserved: bool

    @property
    def priority_label(self) -> str:
        return str(Priority(self.priority).label)

    @property
    def level_label(self) -> str:
        return "" if self.level == Incident.Level.FIRST else str(Incident.Level(self.level).label)

    @property
    def with_statuses(self) -> list[tuple[str, str]]:
        return [(label, str(Status(status).label)) for label, status in self.vehicles]


def shown(line: Line) -> Shown:
    row = line.row
    facts = (
        row.id,
        row.name,
        row.where,
        row.description[:_DESCRIBED],
        row.priority,
        row.people_in_danger,
        row.level,
    )
    state, since, vehicles, booked, _lost_at = line.progress
    return Shown(*facts, state, since, vehicles, booked, bool(row.saved_at), line.is_unserved)


def audience(request: Request) -> Hashable:
    """Two users of one territory may differ, since each also sees what they opened for another."""
    user, opened = request.user, sharing.shared(request, "opened incidents", where_each_has_opened)
    return frame.territory(request) if all(map(user.reaches, opened.get(user.pk, ()))) else user.pk


def open_lines(request: Request) -> list[Line]:
    """One reading serves the overview, its map and the list."""
    return sharing.shared(
        request, ("open lines", audience(request)), lambda: overview.lines_of(still_open(request.user))
    )
