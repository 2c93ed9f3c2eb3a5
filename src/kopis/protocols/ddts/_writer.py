import json
from collections.abc import Sequence
from datetime import datetime
from functools import partial
from typing import Any

from lxml import etree

from kopis.protocols.ddts._fields import FIELDS, SOURCE, Event, Field, nested
from kopis.protocols.markup import Element, printable


def write_json(events: Sequence[Event], sent_at: datetime) -> bytes:
    return json.dumps(_message(events, sent_at), ensure_ascii=False).encode()


def write_xml(events: Sequence[Event], sent_at: datetime) -> bytes:
    root = etree.Element("Message")
    _fill(root, _message(events, sent_at))
    return etree.tostring(root, encoding="UTF-8", xml_declaration=True, pretty_print=True)


def _message(events: Sequence[Event], sent_at: datetime) -> dict[str, Any]:
    return {
        "Header": {"Timestamp": sent_at.isoformat(timespec="milliseconds"), "Source": SOURCE},
        "Event": [nested(FIELDS, partial(_text, event)) for event in events],
    }


def _text(event: Event, field: Field) -> str:
    return printable(getattr(event, field.name))


def _fill(parent: Element, tree: dict[str, Any]) -> None:
    for name, values in tree.items():
        for value in values if isinstance(values, list) else [values]:
            child = etree.SubElement(parent, name)
            if isinstance(value, dict):
                _fill(child, value)
            else:
                child.text = value
