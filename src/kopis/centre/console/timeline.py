"""The journal as an incident's timeline shows it."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime

from kopis.centre.core.models import JournalEntry


@dataclass(slots=True)
class Line:
    entry: JournalEntry
    delivered_at: datetime | None = None


def lines_of(entries: Iterable[JournalEntry]) -> list[Line]:
    """A text's delivery stands beside the text, not on a line of its own (SMS-T_21)."""
    lines: list[Line] = []
    sent: dict[int, Line] = {}
    for entry in entries:
        message = entry.values.get("message") if entry.topic == "sms" else None
        if entry.kind == "sms.delivered" and message in sent:
            sent[message].delivered_at = entry.at
            continue
        lines.append(Line(entry))
        if message:
            sent.setdefault(message, lines[-1])
    return lines
