"""What the console's maps draw. A mark never carries the content of a text (SMS-T_17)."""

import json
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from typing import Any

from django.urls import reverse

from kopis.centre.incidents.models import Incident


@dataclass(frozen=True, slots=True)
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


def as_json(marks: Iterable[Mark]) -> str:
    return json.dumps([asdict(mark) for mark in marks])
