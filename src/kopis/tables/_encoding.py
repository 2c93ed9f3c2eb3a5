"""Which encoding a text file was saved in."""

import codecs
from typing import IO

from kopis._encodings import CODE_PAGES, MARKS, evident_encoding, narrow_encoding
from kopis.tables._faults import bad_file
from kopis.words import Words

_CHUNK = 1 << 20
# What these names mean for a file without a byte-order mark.
_UNMARKED = {"utf-16": "utf-16-le", "utf-32": "utf-32-le"}

_MIXED = Words(
    "the file mixes UTF-8 with another encoding: save it again as UTF-8",
    "soubor míchá UTF-8 s jiným kódováním: uložte jej znovu v UTF-8",
)
_UNKNOWN = Words(
    "“{encoding}” is not an encoding, such as cp1250 or latin-1",
    "„{encoding}“ není kódování, jako cp1250 nebo latin-1",
)
_GUESSED = Words(
    "The file was read as {encoding}, which is a guess. If accents come out wrong, save it as UTF-8.",
    "Kódování souboru bylo odhadnuto jako {encoding}. Pokud je diakritika chybná, uložte jej v UTF-8.",
)


def encoding_of(file: IO[bytes], named: str = "") -> str:
    """May read the whole file, a piece at a time: the only accent can be in its last row."""
    head = file.read(4096)
    if named and not head.startswith(MARKS):
        return checked(named)
    if evident := evident_encoding(head):
        return evident
    file.seek(0)
    line, seen_utf8 = 1, False
    while chunk := file.read(_CHUNK) + file.readline(_CHUNK):
        try:
            chunk.decode()
        except UnicodeDecodeError as error:
            if seen_utf8 or (code_page := narrow_encoding(chunk)) == "utf-8":
                raise bad_file(_MIXED, line + chunk.count(b"\n", 0, error.start)) from None
            return code_page
        seen_utf8 = seen_utf8 or not chunk.isascii()
        line += chunk.count(b"\n")
    return "utf-8"


def encoding_of_dbf(table: IO[bytes]) -> str:
    """By its records, since a shapefile's .cpg is often missing or wrong."""
    head = table.read(12)
    record_size = int.from_bytes(head[10:12], "little") or 1
    table.seek(int.from_bytes(head[8:10], "little"))
    while (records := table.read(_CHUNK // record_size * record_size)) and records.isascii():
        pass
    table.seek(0)
    return narrow_encoding(records)


def checked(named: str) -> str:
    try:
        b"a".decode(named, "replace")
    except (LookupError, ValueError):
        raise bad_file(_UNKNOWN.fill(encoding=named)) from None
    name = codecs.lookup(named).name
    return _UNMARKED.get(name, name)


def remark_on_guess(encoding: str) -> Words | None:
    """A few words can make sense in two code pages, so no guess passes in silence."""
    return _GUESSED.fill(encoding=CODE_PAGES[encoding]) if encoding in CODE_PAGES else None
