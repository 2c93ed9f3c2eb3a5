"""What the console's maps draw. A mark never carries the content of a text (SMS-T_17)."""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from typing import Any

from django.urls import reverse

from kopis.centre.callers.models import Contact, Fix
from kopis.centre.incidents.models import Incident
from kopis.centre.incidents.overview import Line
from kopis.centre.incidents.progress import State
from kopis.centre.web.templatetags.kopis import clock

# The map opens on the finest that was measured, and on the registered address only if nothing was (4.3.6.17).
_FIXES = {
    Contact.Source.NETWORK: ("N", "accent", 2),
    Contact.Source.AML: ("A", "ok", 2),
    Contact.Source.ECALL: ("E", "ok", 2),
    Contact.Source.SIP: ("S", "ok", 2),
    Contact.Source.REGISTER: ("⌂", "warn", 1),
}
_SHAPES = {
    State.WAITING: "waiting",
    State.SENT: "sent accent",
    State.ON_SCENE: "accent",
    State.CONTAINED: "contained",
}


@dataclass(frozen=True)
class Mark:
    """The map opens on the marks of the highest `weight`; 0 never moves it."""

    title: str
    sign: str
    kind: str
    position: tuple[float, float]
    area: dict[str, Any] | None = None
    url: str = ""
    weight: int = 0


def of_incident(incident: Incident, kind: str = "danger") -> list[Mark]:
    url = reverse("incident", args=[incident.pk])
    return [Mark(str(incident), "!", kind, incident.position, url=url)] if incident.position else []


def of_lines(lines: Iterable[Line]) -> list[tuple[object, ...]]:
    """For the overview, which has hundreds. Its type's first letters are an incident's sign."""
    states, titles = {state: str(state.label) for state in State}, cache(Incident.title_of)
    return [
        (
            row.id,
            titles(row.type)[:2] if row.type else "?",
            "waiting danger" if line.is_unserved else _SHAPES.get(line.progress.state, "resting"),
            f"#{row.id} {titles(row.type, row.subtype)}: {states[line.progress.state]}",
            round(row.latitude, 5),
            round(row.longitude, 5),
        )
        for line in lines
        if (row := line.row).latitude and row.longitude
    ]


def as_json(marks: Iterable[Mark]) -> str:
    return json.dumps([vars(mark) for mark in marks])


def of_fix(fix: Fix, *, is_finest: bool) -> Mark:
    sign, kind, weight = _FIXES[Contact.Source(fix.source)]
    ring = [[longitude, latitude] for latitude, longitude in fix.outline]
    area = {"type": "Polygon", "coordinates": [[*ring, ring[0]]]} if ring else None
    title = f"{fix.get_source_display()}, {clock(fix.measured_at or fix.received_at)}"
    return Mark(title, sign, kind, (fix.latitude, fix.longitude), area, weight=weight + is_finest)
