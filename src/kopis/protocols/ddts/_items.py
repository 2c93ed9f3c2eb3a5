"""XML and JSON as one flat run of names and texts. The annex gives no nesting, so none is relied on."""

import json
from collections.abc import Iterator

from kopis.protocols import markup

Item = tuple[str, str]
_TEXT_KEYS = ("#text", "$", "_", "value")  # where converters from XML put an element's own text


def of_xml(text: str) -> list[Item]:
    items = []
    for element in markup.parse_xml(text).iter("*"):
        items.append((markup.local_name(element), element.text or element.get("value") or ""))
        items += [(name.rpartition("}")[2], value) for name, value in element.items()]
    return items


def of_json(text: str) -> list[Item]:
    """Numbers stay as they were written, and a key that is repeated keeps all its values."""
    document = json.loads(
        text, object_pairs_hook=tuple, parse_float=str, parse_int=str, parse_constant=str, strict=False
    )
    return list(_flattened("", document))


def _flattened(name: str, value: object) -> Iterator[Item]:
    if isinstance(value, list):
        for each in value:
            yield from _flattened(name, each)
    elif isinstance(value, tuple):
        yield name, next((own for key, own in value if key in _TEXT_KEYS and isinstance(own, str)), "")
        for key, child in value:
            yield from _flattened(key, child)
    elif value is not None:
        yield name, str(value)
