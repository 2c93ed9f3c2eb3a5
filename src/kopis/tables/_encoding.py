"""Which encoding a text file was saved in."""

import codecs
import re
from typing import IO

from kopis.tables._faults import bad_file
from kopis.words import Words

_CHUNK = 1 << 20
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16, whose mark it starts with
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
# Windows, Unix, and Excel's "CSV (MS-DOS)". The first wins a tie.
_CODE_PAGES = ("cp1250", "iso8859-2", "cp852")
_CZECH = "áčďéěíňóřšťúůýžÁČĎÉĚÍŇÓŘŠŤÚŮÝŽ"
_CZECH_IN_UTF8 = re.compile(b"|".join(letter.encode() for letter in _CZECH))
_ASCII = bytes(range(128))

_MIXED = Words(
    "the file mixes UTF-8 with another encoding: save it again as UTF-8",
    "soubor míchá UTF-8 s jiným kódováním: uložte jej znovu v UTF-8",
)


def detect_encoding(file: IO[bytes]) -> str:
    """May read the whole file, a piece at a time: the only accent can be in its last row."""
    head = file.read(4096)
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    if head.count(0) > len(head) / 4:
        return "utf-16-be" if head[::2].count(0) > head[1::2].count(0) else "utf-16-le"
    file.seek(0)
    line, seen_utf8 = 1, False
    while chunk := file.read(_CHUNK) + file.readline(_CHUNK):
        try:
            chunk.decode()
        except UnicodeDecodeError as error:
            # A pair of capitals in a code page can pass for UTF-8, but hardly Czech letters in it.
            if seen_utf8 or len(_CZECH_IN_UTF8.findall(chunk)) > 1:
                raise bad_file(_MIXED, line + chunk.count(b"\n", 0, error.start)) from None
            return _most_czech(chunk)
        seen_utf8 = seen_utf8 or not chunk.isascii()
        line += chunk.count(b"\n")
    return "utf-8"


def _most_czech(chunk: bytes) -> str:
    """By how many different letters fit: one foreign name in every row must not outweigh the header."""
    seen = set(chunk.translate(None, _ASCII))
    return max(_CODE_PAGES, key=lambda page: len(seen.intersection(_CZECH.encode(page))))
