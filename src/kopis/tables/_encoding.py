"""Which encoding a text file was saved in."""

from typing import IO

from kopis._encodings import evident_encoding, has_czech_in_utf8, likeliest_code_page
from kopis.tables._faults import bad_file
from kopis.words import Words

_CHUNK = 1 << 20

_MIXED = Words(
    "the file mixes UTF-8 with another encoding: save it again as UTF-8",
    "soubor míchá UTF-8 s jiným kódováním: uložte jej znovu v UTF-8",
)


def detect_encoding(file: IO[bytes]) -> str:
    """May read the whole file, a piece at a time: the only accent can be in its last row."""
    if evident := evident_encoding(file.read(4096)):
        return evident
    file.seek(0)
    line, seen_utf8 = 1, False
    while chunk := file.read(_CHUNK) + file.readline(_CHUNK):
        try:
            chunk.decode()
        except UnicodeDecodeError as error:
            if seen_utf8 or has_czech_in_utf8(chunk):
                raise bad_file(_MIXED, line + chunk.count(b"\n", 0, error.start)) from None
            return likeliest_code_page(chunk)
        seen_utf8 = seen_utf8 or not chunk.isascii()
        line += chunk.count(b"\n")
    return "utf-8"
