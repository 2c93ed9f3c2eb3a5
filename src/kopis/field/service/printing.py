"""Values as a table for people, as CSV for a spreadsheet, or as JSON for a program."""

import json
import sys
from collections.abc import Sequence
from datetime import datetime
from typing import Literal

from kopis.field.service.fields import Fields
from kopis.tables import write_rows

Format = Literal["table", "csv", "json"]

_SPELLINGS = {"a": "A", "b": "B", "layer1": "layer 1", "pocsag": "POCSAG", "percent": "(%)"}


def print_fields(fields: Fields, form: Format) -> None:
    if form == "table":
        _print_columns([[_label(name), _cell(name, value)] for name, value in fields.items()])
    elif form == "csv":
        print_rows(list(fields), [fields], form)
    else:
        print(as_json(fields))


def print_parts(parts: dict[str, Fields], form: Format) -> None:
    if form == "json":
        print(as_json(parts))
        return
    for place, (title, fields) in enumerate(parts.items()):
        print("\n" * bool(place) + _label(title).upper())
        print_fields(fields, form)


def print_rows(names: Sequence[str], rows: Sequence[Fields], form: Format) -> None:
    if form == "json":
        print(as_json(rows))
    elif form == "csv":
        cells = ([_joined(row[name]) for name in names] for row in rows)
        write_rows(sys.stdout.buffer, names, cells)
    elif rows:
        _print_columns(
            [list(map(_label, names)), *([_cell(name, row[name]) for name in names] for row in rows)]
        )
    else:
        print("There are no records.")


def as_json(content: object) -> str:
    return json.dumps(content, indent=2, default=datetime.isoformat)


def _label(name: str) -> str:
    label = " ".join(_SPELLINGS.get(word, word) for word in name.removesuffix("_ok").split("_"))
    return label[0].upper() + label[1:]


def _joined(value: object) -> object:
    return " ".join(map(str, value)) if isinstance(value, list) else value


def _cell(name: str, value: object) -> str:
    match value:
        case None:
            return "unknown"
        case bool() if name.endswith("_ok"):
            return "ok" if value else "NOT OK"
        case bool():
            return "yes" if value else "no"
        case datetime():
            return f"{value:%Y-%m-%d %H:%M:%S}"
        case _:
            # Anyone can send a page, and its text must not steer the technician's terminal.
            return "".join(sign if sign.isprintable() else "?" for sign in str(_joined(value))) or "-"


def _print_columns(rows: list[list[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())
