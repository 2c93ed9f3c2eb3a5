"""Reading RÚIAN's address tables. The rows wait in a temporary file, sorted into their municipalities."""

import io
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import IO, Any

import numpy as np

from kopis.centre.places.houses import HOUSE, MILLIONTHS, Houses, Label
from kopis.centre.places.imports.population import MUNICIPALITY_CODE
from kopis.geo.coordinates import S_JTSK, transformer
from kopis.tables import BadTable, Choice, Column, Fault, Integer, Parsed, Row, Table, Text
from kopis.tables.positions import position_columns, position_of
from kopis.words import Words, joined

_ROWS_AT_ONCE = 20_000
_LARGEST_UNPACKED = 2 * 10**9
_WAITING = np.dtype([("house", HOUSE), ("row", "<u4")])
# S-JTSK as RÚIAN writes it: X and Y, both positive.
_X, _Y = (922_000, 1_245_000), (415_000, 918_000)

_REPEATED = Words("the address {code} is there twice", "adresa {code} je uvedena dvakrát")
_NO_TABLES = Words("the zip holds no CSV file", "zip neobsahuje žádný soubor CSV")
_HUGE_ZIP = Words("the zip unpacks to more than {most} GB", "zip má po rozbalení více než {most} GB")
_DAMAGED = Words("the zip is damaged or cut short", "zip je poškozený nebo není celý")
_UNREADABLE = Words("{path} can't be read: {cause}", "{path} nelze přečíst: {cause}")

_NAME = Text(100)
TABLE = Table(
    Column("code", "Kód ADM", Integer(1, 2**32 - 1), required=True, example=1000001),
    Column("municipality_code", "Kód obce", MUNICIPALITY_CODE, required=True, example=588024),
    Column("municipality", "Název obce", _NAME, aliases=("obec",), required=True, example="Telč"),
    Column("quarter", "Název MOMC", _NAME, default=""),
    Column("part", "Název části obce", _NAME, aliases=("část obce",), default="", example="Telč-Podolí"),
    Column("street", "Název ulice", _NAME, aliases=("ulice",), default="", example="Příkladná"),
    Column("number_type", "Typ SO", Choice({"č.p.": (), "č.ev.": ("č.ev.", "č.e.")}), example="č.p."),
    Column("number", "Číslo domovní", Integer(0, 9999), required=True, example=113),
    Column("street_number", "Číslo orientační", Integer(0, 9999), default=0, example=5),
    Column("letter", "Znak čísla orientačního", Text(1), default=""),
    Column("postcode", "PSČ", Parsed(Integer(0, 99_999).read, show=int), default=0, example=58856),
    *position_columns(required=False),
    most_rows=5_000_000,
)


class Pile:
    """All the addresses that have been read."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self._pieces: dict[int, list[tuple[int, int]]] = defaultdict(list)
        self._labels: dict[tuple[str, str, str], int] = {}
        self.names: dict[int, str] = {}
        self.unplaced = 0
        self.guesses: list[Words | None] = []

    def read(self, path: Path, progress: Callable[[float], None], encoding: str = "") -> None:
        with _tables(path) as tables:
            for number, (name, file) in enumerate(tables):
                size = file.seek(0, io.SEEK_END) or 1
                houses = map(self._house, reading := TABLE.read(file, encoding=encoding))
                try:
                    while chunk := list(islice(houses, _ROWS_AT_ONCE)):
                        self._put(chunk)
                        progress((number + min(file.tell() / size, 1)) / len(tables))
                except BadTable as error:
                    if not name:
                        raise
                    raise BadTable(
                        [Fault(joined(": ", [name, f.problem]), f.row, f.column) for f in error.faults]
                    ) from None
                self.guesses.append(reading.guess)

    def municipalities(self) -> Iterator[tuple[str, str, Houses]]:
        """The code, name and houses of each."""
        labels = list(self._labels)
        for code, pieces in self._pieces.items():
            waiting = np.concatenate([self._get(*piece) for piece in pieces])
            waiting = waiting[np.argsort(waiting["house"]["code"], kind="stable")]
            for twin in waiting[1:][np.diff(waiting["house"]["code"]) == 0][:1]:
                raise BadTable([Fault(_REPEATED.fill(code=twin["house"]["code"]), int(twin["row"]))])
            rows = waiting["house"].copy()
            used, own = np.unique(rows["label"], return_inverse=True)
            order = sorted(range(len(used)), key=lambda at: labels[used[at]])
            rows["label"] = np.argsort(order)[own]
            rows = rows[np.argsort(rows["label"], kind="stable")]
            yield str(code), self.names[code], Houses([Label(*labels[used[at]]) for at in order], rows)

    def _house(self, row: Row) -> tuple[Any, ...]:
        self.names.setdefault(row["municipality_code"], row["municipality"])
        label = self._labels.setdefault((row["street"], row["part"], row["quarter"]), len(self._labels))
        return (
            *(row["municipality_code"], row.number, *_position(row), row["code"], label, row["postcode"]),
            *(row["number"], row["street_number"], ord(row["letter"].lower()[:1] or "\0")),
            row["number_type"] == "č.ev.",
        )

    def _put(self, chunk: list[tuple[Any, ...]]) -> None:
        table = np.array(chunk, float)
        towns, numbers, north, east, *fields = table[np.argsort(table[:, 0], kind="stable")].T
        is_projected = north > 90
        moved = transformer(S_JTSK).transform(-east[is_projected], -north[is_projected])
        east[is_projected], north[is_projected] = moved
        self.unplaced += int((north == 0).sum())
        waiting = np.zeros(len(chunk), _WAITING)
        waiting["row"], houses = numbers, waiting["house"]
        houses["latitude"], houses["longitude"] = np.round(north * MILLIONTHS), np.round(east * MILLIONTHS)
        names = ("code", "label", "postcode", "number", "street_number", "letter", "is_cottage")
        for name, values in zip(names, fields, strict=True):
            houses[name] = values
        start = self._file.seek(0, io.SEEK_END)
        self._file.write(waiting.tobytes())
        for town, first, count in zip(*np.unique(towns, return_index=True, return_counts=True), strict=True):
            self._pieces[int(town)].append((start + int(first) * _WAITING.itemsize, int(count)))

    def _get(self, start: int, count: int) -> Any:
        self._file.seek(start)
        return np.frombuffer(self._file.read(count * _WAITING.itemsize), _WAITING)


def _position(row: Row) -> tuple[float, float]:
    """RÚIAN's own notation is left as it is, to be transformed in bulk. Zeros stand for no position."""
    try:
        x, y = float(row["latitude"]), float(row["longitude"])
        if _X[0] < x < _X[1] and _Y[0] < y < _Y[1]:
            return x, y
    except (TypeError, ValueError):
        pass
    return position_of(row) or (0, 0)


class _Members:
    """The tables of a zip, each opened in its turn."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._members = [
            member
            for member in archive.infolist()
            if member.filename.lower().endswith(".csv") and not member.filename.startswith("__MACOSX")
        ]
        if not self._members:
            raise BadTable([Fault(_NO_TABLES)])
        if sum(member.file_size for member in self._members) > _LARGEST_UNPACKED:
            raise BadTable([Fault(_HUGE_ZIP.fill(most=_LARGEST_UNPACKED // 10**9))])

    def __len__(self) -> int:
        return len(self._members)

    def __iter__(self) -> Iterator[tuple[str, IO[bytes]]]:
        for member in self._members:
            with self._archive.open(member) as file:
                yield member.filename, file


@contextmanager
def _tables(path: Path) -> Iterator[_Members | list[tuple[str, IO[bytes]]]]:
    try:
        with path.open("rb") as file:
            if file.read(4) == b"PK\x03\x04":
                with zipfile.ZipFile(file) as archive:
                    is_workbook = any(name.startswith("xl/") for name in archive.namelist())
                    yield [("", file)] if is_workbook else _Members(archive)
            else:
                yield [("", file)]
    except OSError as error:
        raise BadTable([Fault(_UNREADABLE.fill(path=path, cause=error.strerror or error))]) from None
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError):
        raise BadTable([Fault(_DAMAGED)]) from None
