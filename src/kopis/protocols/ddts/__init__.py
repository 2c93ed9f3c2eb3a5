"""The railway's fire alarms: the message of TS 2/2008-ZSE, annex 4, as XML or JSON."""

from kopis.protocols.ddts._fields import FIELDS, Event, Nature, field_named
from kopis.protocols.ddts._reader import MOST_BYTES, Alarm, BadMessage, Message, read
from kopis.protocols.ddts._schemas import json_schema, xml_schema
from kopis.protocols.ddts._writer import write_json, write_xml

__all__ = [
    "FIELDS",
    "MOST_BYTES",
    "Alarm",
    "BadMessage",
    "Event",
    "Message",
    "Nature",
    "field_named",
    "json_schema",
    "read",
    "write_json",
    "write_xml",
    "xml_schema",
]
