"""A file as rows of texts. Each way to read it is a sheet: a workbook's tab, or a CSV's separator."""

import csv
import io
import unicodedata
import warnings
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime, time
from functools import partial
from typing import IO, Any, TypeVar

from kopis.tables._encoding import encoding_of
from kopis.tables._faults import BadTable, bad_file
from kopis.words import Words

Sheet = Callable[[], Iterator[list[str]]]
_Cell = TypeVar("_Cell")

_LONGEST_LINE = 100_000
_LARGEST_WORKBOOK = 200_000_000  # unpacked
_WIDEST_SHEET = 500
_MOST_EMPTY_CELLS = 20_000_000  # a few bytes of a workbook can stand for 16,384
_LAST_ROW = 2**20  # as in Excel
_END = "\0"

_NO_TABLE = Words(
    "the file is not a table that Kopis reads: save it as CSV or XLSX, without a password",
    "soubor není tabulka, kterou Kopis umí číst: uložte jej jako CSV nebo XLSX, bez hesla",
)
_DAMAGED = Words("the workbook is damaged: save it again", "sešit je poškozený: uložte jej znovu")
_HUGE_WORKBOOK = Words(
    "the workbook unpacks to more than {most} MB: save it as CSV",
    "sešit má po rozbalení více než {most} MB: uložte jej jako CSV",
)
_LONG_LINE = Words("the row is longer than {most} characters", "řádek je delší než {most} znaků")
_WIDE_ROW = Words("the row has more than {most} columns", "řádek má více než {most} sloupců")
_SPRAWLING = Words(
    "the sheet reaches over too many empty cells: copy the table to a new sheet, or save it as CSV",
    "list zabírá příliš mnoho prázdných buněk: zkopírujte tabulku na nový list, nebo ji uložte jako CSV",
)
_OPEN_QUOTE = Words("a quotation mark is never closed", "chybí uzavírací uvozovky")
_BAD_BYTES = Words(
    "the text is not valid {encoding}: save it again as UTF-8",
    "text není platné {encoding}: uložte jej znovu v UTF-8",
)


@contextmanager
def open_sheets(file: IO[bytes], encoding: str = "") -> Iterator[tuple[list[Sheet], str]]:
    """By content, whatever the file's name says. With them comes the encoding, if the file is a text."""
    file.seek(0)
    start = file.read(4)
    file.seek(0)
    if start == b"PK\x03\x04":
        workbook = _open_workbook(file)
        try:
            tabs = [tab for tab in workbook.worksheets if tab.sheet_state == "visible"]
            yield [partial(_workbook_rows, tab) for tab in tabs], ""
        finally:
            workbook.close()
    elif start in (b"\xd0\xcf\x11\xe0", b"%PDF"):
        raise bad_file(_NO_TABLE)
    else:
        text = io.TextIOWrapper(file, encoding_of(file, encoding), errors="replace", newline="")
        try:
            yield [partial(_csv_rows, text, separator) for separator in ";,\t|"], text.encoding
        finally:
            if not file.closed:
                text.detach()  # the file is the caller's


def _csv_rows(text: io.TextIOWrapper, separator: str) -> Iterator[list[str]]:
    text.seek(0)
    number = 1

    def lines() -> Iterator[str]:
        while line := text.readline(_LONGEST_LINE + 1):
            if _END in line:
                raise bad_file(_NO_TABLE)
            if len(line) > _LONGEST_LINE:
                raise bad_file(_LONG_LINE.fill(most=_LONGEST_LINE), number)
            if "\ufffd" in line:
                raise bad_file(_BAD_BYTES.fill(encoding=text.encoding), number)
            yield _tidy(line)
        yield _END  # ends up inside a cell if a quotation is still open

    try:
        for cells in csv.reader(lines(), delimiter=separator, skipinitialspace=True):
            if cells and cells[-1].endswith(_END):
                if cells != [_END]:
                    raise bad_file(_OPEN_QUOTE, number)
                return
            yield cells if len(cells) <= _WIDEST_SHEET else list(_within_width(cells, number))
            number += 1
    except csv.Error:
        raise bad_file(_OPEN_QUOTE, number) from None


def _tidy(text: str) -> str:
    """Without what can't be seen but makes two names differ."""
    text = text.replace("\ufeff", "").replace("\u200b", "").replace("\x1a", "")
    return unicodedata.normalize("NFC", text)


def _open_workbook(file: IO[bytes]) -> Any:
    import openpyxl  # slow to load, and most files are CSV

    try:
        with zipfile.ZipFile(file) as archive:
            members = archive.infolist()
    except (zipfile.BadZipFile, NotImplementedError):
        raise bad_file(_DAMAGED) from None
    if not any(member.filename.startswith("xl/") for member in members):
        raise bad_file(_NO_TABLE)
    if sum(member.file_size for member in members) > _LARGEST_WORKBOOK:
        raise bad_file(_HUGE_WORKBOOK.fill(most=_LARGEST_WORKBOOK // 10**6))
    try:
        with warnings.catch_warnings(action="ignore"):
            return openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
    except Exception as error:  # openpyxl lets through whatever its parsers raise
        raise bad_file(_DAMAGED) from error


def _workbook_rows(tab: Any) -> Iterator[list[str]]:
    tab.reset_dimensions()  # some programs state them wrongly, which would hide rows
    empty = 0
    try:
        for number, values in enumerate(tab.iter_rows(values_only=True), 1):
            empty += values.count(None)
            if empty > _MOST_EMPTY_CELLS or number > _LAST_ROW:
                raise bad_file(_SPRAWLING, number)
            yield [_as_text(value) for value in _within_width(values, number)]
    except BadTable:
        raise
    except Exception as error:
        raise bad_file(_DAMAGED) from error


def _within_width(cells: Sequence[_Cell], number: int) -> Sequence[_Cell]:
    beyond = cells[_WIDEST_SHEET:]
    if beyond.count(None) + beyond.count("") < len(beyond):
        raise bad_file(_WIDE_ROW.fill(most=_WIDEST_SHEET), number)
    return cells[:_WIDEST_SHEET]


def _as_text(value: object) -> str:
    match value:
        case None:
            return ""
        case float() if value.is_integer() and abs(value) < 1e16:
            return str(int(value))
        case datetime() if value.time() == time():
            return value.date().isoformat()
        case _:
            return _tidy(str(value))
