"""A table's columns, and the reading of a file against them."""

import io
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import KW_ONLY, dataclass, replace
from itertools import islice
from pathlib import Path
from typing import IO, Any

from kopis.errors import KopisError
from kopis.tables._encoding import remark_on_guess
from kopis.tables._faults import BadTable, Fault, bad_file
from kopis.tables._kinds import Kind, key
from kopis.tables._sheets import Sheet, open_sheets
from kopis.tables._writing import unguarded, write_rows
from kopis.words import Words, joined

Source = Path | bytes | IO[bytes]

_ROWS_ABOVE_HEADER = 30
_MOST_FAULTS = 200
_SPREADSHEET_ERRORS = frozenset(
    "#N/A #REF! #VALUE! #NAME? #DIV/0! #NUM! #NENÍ_K_DISPOZICI #ODKAZ! #HODNOTA! #NÁZEV? #ČÍSLO!".split()  # noqa: SIM905
)

_UNREADABLE = Words("{path} can't be read: {cause}", "{path} nelze přečíst: {cause}")
_NO_HEADER = Words("no header with these columns was found: {columns}", "chybí záhlaví se sloupci: {columns}")
_NO_COLUMN = Words("the header has no column “{column}”", "v záhlaví chybí sloupec „{column}“")
_SAME_COLUMN = Words("it means the same as column “{other}”", "znamená totéž co sloupec „{other}“")
_EMPTY = Words("the cell is empty", "buňka je prázdná")
_REPEATED = Words("“{text}” is also in row {row}", "„{text}“ je také na řádku {row}")
_FAILED_FORMULA = Words("a formula has failed: {text}", "vzorec skončil chybou: {text}")
_TOO_WIDE = Words(
    "the row has more cells than the header: a value that holds the separator needs quotation marks",
    "řádek má více buněk než záhlaví: hodnota, která obsahuje oddělovač, patří do uvozovek",
)
_TOO_MANY_ROWS = Words("the table has more than {most} rows", "tabulka má více než {most} řádků")
_GAVE_UP = Words("too many faults: the rest was not read", "příliš mnoho chyb: zbytek nebyl přečten")


@dataclass(frozen=True, slots=True)
class Column:
    """`name` is the key in a row and the English header. An empty or absent cell reads as `default`."""

    name: str
    czech: str
    kind: Kind
    _: KW_ONLY
    aliases: Sequence[str] = ()
    required: bool = False
    unique: bool = False
    default: Any = None
    example: Any = None
    shared: "Column | None" = None
    """Where the file lacks this column, one whose cells hold its value beside another's."""

    @property
    def header(self) -> Words:
        return Words(self.name, self.czech)


class Table:
    def __init__(self, *columns: Column, most_rows: int = 100_000) -> None:
        self.columns = columns
        self.most_rows = most_rows
        self._by_header = {key(alias): column for column in columns for alias in column.aliases}
        self._by_header |= {key(name): column for column in columns for name in (column.czech, column.name)}

    def read(self, source: Source, *, encoding: str = "") -> "Reading":
        """An open file must be binary and seekable. It is left open. Without `encoding`, the bytes decide."""
        return Reading(self, source, encoding)

    def write(
        self,
        file: IO[bytes],
        rows: Iterable[Mapping[str, Any]],
        file_format: str = "csv",
        language: str = "en",
    ) -> None:
        header = [column.czech if language == "cs" else column.name for column in self.columns]
        cells = (
            [
                None if (value := row.get(c.name)) is None else c.kind.write(value, language)
                for c in self.columns
            ]
            for row in rows
        )
        write_rows(file, header, cells, file_format, language)

    def template(self, file: IO[bytes], file_format: str = "csv", language: str = "en") -> None:
        """The header, and one row of the columns' examples."""
        self.write(file, [{column.name: column.example for column in self.columns}], file_format, language)

    def column_for(self, header: str) -> Column | None:
        """A remark in brackets, such as a unit, does not count."""
        return self._by_header.get(key(header)) or self._by_header.get(key(re.split(r"[(\[]", header)[0]))


class Row(dict[str, Any]):
    """A value for every column of the table, by name."""

    __slots__ = ("_reading", "number")
    number: int
    _reading: "Reading"

    def given(self) -> dict[str, Any]:
        """Only the columns that the file has: what an update may overwrite."""
        return {name: self[name] for name in self._reading.headers}

    def refuse(self, column: str, problem: object) -> None:
        """Notes a fault that only the caller can see. The reading goes on, and fails at its end."""
        self._reading.refuse(self.number, column, problem)


class Reading:
    """Yields the sound rows one at a time, and then raises `BadTable` if any row was not.

    So loop inside a transaction, or take `list(reading)` before acting on a row.
    """

    def __init__(self, table: Table, source: Source, encoding: str = "") -> None:
        self._table = table
        self._source = source
        self._encoding = encoding
        self._faults: list[Fault] = []
        self.headers: dict[str, str] = {}
        """The file's own header for each column that it has."""
        self.ignored: list[str] = []
        """The file's headers that name no column."""
        self.guess: Words | None = None
        """What to tell the user if the file's code page had to be guessed."""

    def __iter__(self) -> Iterator[Row]:
        self._faults, self.headers, self.ignored = [], {}, []
        with self._open() as file, open_sheets(file, self._encoding) as (sheets, encoding):
            self.guess = None if self._encoding else remark_on_guess(encoding)
            sheet, header_row = self._find_header(sheets)
            rows = islice(enumerate(sheet(), 1), header_row - 1, None)
            try:
                yield from self._read(next(rows)[1], header_row, rows)
            except BadTable as error:
                self._faults += error.faults
        self.check()

    def refuse(self, row: int, column: str, problem: object) -> None:
        """`problem` is a text or an error. After the loop, follow this with `check`."""
        if isinstance(problem, Exception) and len(problem.args) == 1:
            problem = problem.args[0]
        words = problem if isinstance(problem, str) else str(problem)
        self._faults.append(Fault(words, row, self.headers.get(column, column)))

    def check(self) -> None:
        if self._faults:
            raise BadTable(sorted(dict.fromkeys(self._faults), key=lambda fault: fault.row))

    def _open(self) -> AbstractContextManager[IO[bytes]]:
        if isinstance(self._source, bytes):
            return io.BytesIO(self._source)
        if not isinstance(self._source, Path):
            return nullcontext(self._source)
        try:
            file = self._source.open("rb")
        except OSError as error:
            raise bad_file(_UNREADABLE.fill(path=self._source, cause=error.strerror)) from None
        if file.seekable():
            return file
        with file:  # a pipe
            return io.BytesIO(file.read())

    def _find_header(self, sheets: list[Sheet]) -> tuple[Sheet, int]:
        """The row, of all sheets' first rows, that names the most columns."""
        best, most, failure = None, (0, 0), None
        for sheet in sheets:
            try:
                for number, cells in enumerate(islice(sheet(), _ROWS_ABOVE_HEADER + 1), 1):
                    known = {
                        column.name: column for cell in cells if (column := self._table.column_for(cell))
                    }
                    score = (sum(column.required for column in known.values()), len(known))
                    if len(known) == len(self._table.columns):
                        return sheet, number
                    if score > most:
                        best, most = (sheet, number), score
            except BadTable as error:
                failure = error
        if best:
            return best
        wanted = [column for column in self._table.columns if column.required] or self._table.columns
        names = joined(", ", [column.header for column in wanted])
        raise failure or bad_file(_NO_HEADER.fill(columns=names))

    def _match(self, header: list[str], number: int) -> list[tuple[int, Column]]:
        """A column's own name wins over an alias that the file has too."""
        places: dict[str, tuple[int, Column]] = {}
        named = [(place, title.strip(), self._table.column_for(title)) for place, title in enumerate(header)]
        by_alias = {
            title: c is None or key(title) not in (key(c.name), key(c.czech)) for _, title, c in named
        }
        for place, title, column in sorted(named, key=lambda entry: by_alias[entry[1]]):
            if column and column.name not in places:
                places[column.name], self.headers[column.name] = (place, column), title
            elif column and by_alias[title] == by_alias[self.headers[column.name]]:
                self._faults.append(Fault(_SAME_COLUMN.fill(other=self.headers[column.name]), number, title))
            elif title:
                self.ignored.append(title)
        for column in self._table.columns:
            if column.name not in places and (shared := column.shared):
                for place, title, _column in (one for one in named if Table(shared).column_for(one[1])):
                    places[column.name] = place, replace(column, kind=shared.kind)
                    self.headers[column.name] = title
                    self.ignored = [other for other in self.ignored if other != title]
            if column.required and column.name not in places:
                self.refuse(number, "", _NO_COLUMN.fill(column=column.header))
        return list(places.values())

    def _read(self, header: list[str], start: int, rows: Iterator[tuple[int, list[str]]]) -> Iterator[Row]:
        places = self._match(header, start)
        if self._faults:
            return
        defaults = {column.name: column.default for column in self._table.columns}
        seen: dict[tuple[str, Any], int] = {}
        width, count = len(header), 0
        for number, cells in rows:
            if not "".join(cells).strip() or cells == header:
                continue
            if (count := count + 1) > self._table.most_rows:
                raise bad_file(_TOO_MANY_ROWS.fill(most=self._table.most_rows), number)
            if (faults := len(self._faults)) >= _MOST_FAULTS:
                raise bad_file(_GAVE_UP, number)
            if len(cells) != width:
                if "".join(cells[width:]).strip():
                    self.refuse(number, "", _TOO_WIDE)
                    continue
                cells = cells + [""] * (width - len(cells))
            row = Row(defaults)
            row.number, row._reading = number, self
            for place, column in places:
                try:
                    if text := cells[place].strip():
                        row[column.name] = value = column.kind.read(
                            _meant(text) if text[0] in "'=#" else text
                        )
                        if (
                            column.unique
                            and (first := seen.setdefault((column.name, value), number)) != number
                        ):
                            raise ValueError(_REPEATED.fill(text=text, row=first))
                    elif column.required:
                        raise ValueError(_EMPTY)
                except (ValueError, KopisError) as error:
                    self.refuse(number, column.name, error)
            if len(self._faults) == faults:
                yield row


def _meant(text: str) -> str:
    if text in _SPREADSHEET_ERRORS:
        raise ValueError(_FAILED_FORMULA.fill(text=text))
    return unguarded(text)
