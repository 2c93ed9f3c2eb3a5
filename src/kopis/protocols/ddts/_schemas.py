"""What a sender should aim at. The reader takes much that these schemas do not."""

from typing import Any

from lxml import etree
from lxml.builder import ElementMaker

from kopis.protocols.ddts._fields import FIELDS, HEADER, Field, nested
from kopis.protocols.markup import Element

_NOTE = (
    "The message of TS 2/2008-ZSE, annex 4, as Kopis reads that annex. It is not the railway's own schema."
)
_XS = "http://www.w3.org/2001/XMLSchema"
_xs = ElementMaker(namespace=_XS, nsmap={"xs": _XS})
_JSON_TYPES: dict[str, dict[str, Any]] = {
    "string": {"type": "string"},
    "dateTime": {"type": "string", "format": "date-time"},
    "integer": {"type": ["integer", "string"], "pattern": r"^\d+$"},
    "decimal": {"type": ["number", "string"], "pattern": r"^-?\d+(\.\d+)?$"},
}

_Tree = Field | dict[str, Any]
_EVENT = nested(FIELDS, lambda field: field)
_MESSAGE = nested(HEADER, lambda field: field) | {"Event": _EVENT}


def xml_schema() -> bytes:
    schema = _xs.schema(_xs.annotation(_xs.documentation(_NOTE)), _element("Message", _MESSAGE))
    return etree.tostring(schema, encoding="UTF-8", xml_declaration=True, pretty_print=True)


def json_schema() -> dict[str, Any]:
    schema = _property(_MESSAGE)
    event = {"$ref": "#/$defs/event"}
    schema["properties"]["Event"] = {"oneOf": [event, {"type": "array", "items": event, "minItems": 1}]}
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "description": _NOTE,
        **schema,
        "$defs": {"event": _property(_EVENT)},
    }


def _element(name: str, tree: _Tree) -> Element:
    element = _xs.element(name=name)
    if isinstance(tree, Field):
        element.set("type", f"xs:{tree.kind}")
    else:
        element.append(_xs.complexType(_xs.sequence(*(_element(*child) for child in tree.items()))))
    if not _is_required(tree):
        element.set("minOccurs", "0")
    if tree is _EVENT:
        element.set("maxOccurs", "unbounded")
    return element


def _property(tree: _Tree) -> dict[str, Any]:
    if isinstance(tree, Field):
        return dict(_JSON_TYPES[tree.kind])
    return {
        "type": "object",
        "properties": {name: _property(child) for name, child in tree.items()},
        "required": [name for name, child in tree.items() if _is_required(child)],
    }


def _is_required(tree: _Tree) -> bool:
    return tree.required if isinstance(tree, Field) else any(map(_is_required, tree.values()))
