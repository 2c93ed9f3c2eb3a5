"""Rows of values as a file that a Czech spreadsheet opens, and in which no text becomes a formula."""

import codecs
import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal
from itertools import chain
from typing import IO
from zoneinfo import ZoneInfo

from kopis.errors import KopisError
from kopis.tables._kinds import Flag
from kopis.tables._workbook import write_workbook
from kopis.words import Words

CONTENT_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}

_PRAGUE = ZoneInfo("Europe/Prague")
_MOST_XLSX_ROWS = 1_048_576
_FLAG = Flag()
_FORMULA = re.compile(r"'*\s*[=+\-@]")
_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffd-\uffff]")
_NO_FORMAT = Words("“{format}” is neither csv nor xlsx", "„{format}“ není csv ani xlsx")
_TOO_MANY = Words(
    "a workbook can't hold so many rows: choose CSV", "tolik řádků se do sešitu nevejde: zvolte CSV"
)


def write_rows(
    file: IO[bytes],
    header: Sequence[str],
    rows: Iterable[Iterable[object]],
    file_format: str = "csv",
    language: str = "en",
) -> None:
    """Cells are texts, numbers, truth values, dates, times or `None`. Times are written in Prague time."""
    if file_format not in CONTENT_TYPES:
        raise KopisError(_NO_FORMAT.fill(format=file_format))
    plain = ([_plain(value, language) for value in row] for row in rows)
    (_write_csv if file_format == "csv" else _write_xlsx)(file, [_plain(h, language) for h in header], plain)


def unguarded(text: str) -> str:
    """Undoes both usual ways to keep a text from being calculated: `'=1+1` and `="007"`."""
    if text.startswith("'") and _FORMULA.match(text):
        return text[1:]
    return text[2:-1] if len(text) > 2 and text.startswith('="') and text.endswith('"') else text


def _plain(value: object, language: str) -> object:
    match value:
        case None:
            return None
        case str():
            return _CONTROL.sub("?", str(value))
        case bool():
            return _FLAG.write(value, language)
        case datetime() if value.tzinfo:
            local = value.astimezone(_PRAGUE).replace(microsecond=0)
            # The second 2:30 of an autumn night can be told from the first only by its offset.
            return local.isoformat(" ") if local.fold else local.replace(tzinfo=None)
        case int() | float() | Decimal() | date():
            return value
        case _:
            return _CONTROL.sub("?", str(value))


def _write_csv(file: IO[bytes], header: list[object], rows: Iterable[list[object]]) -> None:
    writer = csv.writer(codecs.getwriter("utf-8-sig")(file), delimiter=";")
    writer.writerows(map(_csv_cell, row) for row in chain([header], rows))


def _csv_cell(value: object) -> object:
    match value:
        case str() if _FORMULA.match(value):
            return "'" + value
        case None | str() | int():
            return value
        case float() | Decimal():
            return format(Decimal(str(value)).normalize(), "f").replace(".", ",")
        case datetime():
            return f"{value:%d.%m.%Y %H:%M:%S}"
        case date():
            return f"{value:%d.%m.%Y}"
        case _:
            return value


def _write_xlsx(file: IO[bytes], header: list[object], rows: Iterable[list[object]]) -> None:
    write_workbook(file, list(map(_xlsx_cell, header)), _xlsx_rows(rows))


def _xlsx_rows(rows: Iterable[list[object]]) -> Iterator[list[object]]:
    for number, row in enumerate(rows, 2):
        if number > _MOST_XLSX_ROWS:
            raise KopisError(_TOO_MANY)
        yield list(map(_xlsx_cell, row))


def _xlsx_cell(value: object) -> object:
    return "'" + value if isinstance(value, str) and unguarded(value) != value else value
