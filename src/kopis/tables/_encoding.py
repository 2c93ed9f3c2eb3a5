"""Which encoding a text file was saved in."""

import codecs
from typing import IO

from kopis._encodings import CODE_PAGES, CZECH_LETTERS, has_czech_in_utf8, wide_encoding
from kopis.tables._faults import bad_file
from kopis.words import Words

_CHUNK = 1 << 20
_ASCII = bytes(range(128))

_MIXED = Words(
    "the file mixes UTF-8 with another encoding: save it again as UTF-8",
    "soubor míchá UTF-8 s jiným kódováním: uložte jej znovu v UTF-8",
)


def detect_encoding(file: IO[bytes]) -> str:
    """May read the whole file, a piece at a time: the only accent can be in its last row."""
    head = file.read(4096)
    if head.startswith(codecs.BOM_UTF8):
        return "utf-8-sig"
    if wide := wide_encoding(head):
        return wide
    file.seek(0)
    line, seen_utf8 = 1, False
    while chunk := file.read(_CHUNK) + file.readline(_CHUNK):
        try:
            chunk.decode()
        except UnicodeDecodeError as error:
            if seen_utf8 or has_czech_in_utf8(chunk):
                raise bad_file(_MIXED, line + chunk.count(b"\n", 0, error.start)) from None
            return _most_czech(chunk)
        seen_utf8 = seen_utf8 or not chunk.isascii()
        line += chunk.count(b"\n")
    return "utf-8"


def _most_czech(chunk: bytes) -> str:
    """By how many different letters fit: one foreign name in every row must not outweigh the header."""
    seen = set(chunk.translate(None, _ASCII))
    return max(CODE_PAGES, key=lambda page: len(seen.intersection(CZECH_LETTERS.encode(page))))
