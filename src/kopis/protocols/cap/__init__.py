"""The Common Alerting Protocol 1.2 (OASIS), and the Atom feeds that carry it."""

from kopis.protocols.cap._feeds import Entry, links_in, write_feed
from kopis.protocols.cap._reader import MOST_BYTES, BadAlert, read
from kopis.protocols.cap._values import (
    Alert,
    Area,
    Circle,
    Info,
    MessageType,
    Reference,
    Severity,
    Status,
)
from kopis.protocols.cap._writer import write

__all__ = [
    "MOST_BYTES",
    "Alert",
    "Area",
    "BadAlert",
    "Circle",
    "Entry",
    "Info",
    "MessageType",
    "Reference",
    "Severity",
    "Status",
    "links_in",
    "read",
    "write",
    "write_feed",
]
