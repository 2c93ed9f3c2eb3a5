"""What the next shift must know, as headings with lines."""

from collections.abc import Iterator
from typing import NamedTuple

from django.db.models import Q, QuerySet
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from kopis.centre.core import alarms
from kopis.centre.core.models import User
from kopis.centre.desks.models import Work
from kopis.centre.incidents import overview
from kopis.centre.incidents.queries import still_open
from kopis.centre.places import roads
from kopis.centre.runtime.models import Link
from kopis.centre.shifts.models import StandingNote
from kopis.centre.units.models import Status, Unit
from kopis.centre.units.queries import vehicles_of
from kopis.centre.warning.queries import Current
from kopis.centre.web.templatetags.kopis import clock, stamp

_MOST_LINES = 60
_LEAST_CREW = 4


class Line(NamedTuple):
    words: str
    detail: str = ""
    url: str = ""
    is_grave: bool = False
    unit_id: int = 0
    """Of a line that has a field for the unit's `strength`."""
    strength: int | None = None


class Part(NamedTuple):
    """`lines` are the first of `total`."""

    name: str
    heading: str
    total: int
    lines: list[Line]


def notes_of(user: User) -> QuerySet[StandingNote]:
    return StandingNote.objects.within(user).filter(until__gt=timezone.now()).select_related("author")


def summary_for(user: User, giver: User) -> list[Part]:
    """Of the user's territory, with what the giver holds."""
    held = Work.objects.filter(desk__user=giver, state=Work.State.TAKEN)
    links = [link for link in Link.objects.within(user).order_by("name") if link.state is not Link.State.UP]
    closures = roads.changes_in_force().filter(region__in=user.regions)
    parts = {
        "work": (
            _("On the desk of {name}").format(name=giver),
            [Line(work.title or f"#{work.incident_id}") for work in held],
        ),
        "vehicles": (_("Out of service"), list(_out_of_service(user))),
        "links": (
            _("Links that are not up"),
            [Line(str(link), link.detail or str(link.state.label), is_grave=True) for link in links],
        ),
        "alarms": (
            _("Alarms"),
            [Line(str(alarm), clock(alarm.raised_at)) for alarm in alarms.by_urgency(user)],
        ),
        "warnings": (_("Warnings"), list(_warnings(user))),
        "roads": (
            _("Closed and opened roads"),
            [Line(str(one), stamp(one.until), reverse("map")) for one in closures],
        ),
        "strength": (_("Stations’ strength"), list(_strength(user))),
        "incidents": (_("Open incidents"), list(_incidents(user))),
    }
    return [Part(name, heading, len(lines), lines[:_MOST_LINES]) for name, (heading, lines) in parts.items()]


def _incidents(user: User) -> Iterator[Line]:
    for line in overview.lines_of(still_open(user)):
        row, vehicles = line.row, "; ".join(label for label, _status in line.progress.vehicles)
        state = line.progress.state.label if row.saved_at else _("not saved yet")
        detail = " · ".join(filter(None, [row.where, str(state), vehicles]))
        yield Line(row.name, detail, f"{reverse('incidents')}{row.id}/", line.is_unserved)


def _out_of_service(user: User) -> Iterator[Line]:
    for vehicle in vehicles_of(user).filter(Q(status=Status.UNAVAILABLE) | Q(unit__is_out_of_service=True)):
        since = vehicle.status_at if vehicle.status == Status.UNAVAILABLE else vehicle.unit.status_at
        yield Line(
            vehicle.label, f"{vehicle.defect} {clock(since)}".strip(), reverse("unit", args=[vehicle.unit_id])
        )


def _strength(user: User) -> Iterator[Line]:
    """Of the professional units, and of any other that has reported it."""
    units = Unit.objects.within(user).filter(Q(kind=Unit.Kind.PROFESSIONAL) | Q(strength__isnull=False))
    for unit in units.order_by("kind", "name"):
        said = _("not reported") if unit.strength is None else f"{unit.strength} ({clock(unit.strength_at)})"
        is_short = unit.strength is not None and unit.strength < _LEAST_CREW
        yield Line(unit.name, said, reverse("unit", args=[unit.pk]), is_short, unit.pk, unit.strength)


def _warnings(user: User) -> Iterator[Line]:
    for warning in Current().of(user):
        detail = f"{warning.where} · {warning.get_state_display()} · {clock(warning.created_at)}"
        yield Line(str(warning), detail, reverse("warning-show", args=[warning.pk]))
