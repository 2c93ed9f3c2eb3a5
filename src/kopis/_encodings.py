"""What bytes alone tell of their encoding, for every reader of text that was saved by someone else."""

import codecs
import re
from contextlib import suppress

# Windows, Unix, and Excel's "CSV (MS-DOS)". The first wins a tie.
_CODE_PAGES = ("cp1250", "iso8859-2", "cp852")
_CZECH_LETTERS = "áčďéěíňóřšťúůýžÁČĎÉĚÍŇÓŘŠŤÚŮÝŽ"
_ASCII = bytes(range(128))
_CZECH_IN_UTF8 = re.compile(b"|".join(letter.encode() for letter in _CZECH_LETTERS))
_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16, whose mark it starts with
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def decode(data: bytes, *declared: str) -> str:
    """Never fails: U+FFFD stands for what can't be read. Unicode wins over the `declared` code pages."""
    if (encoding := evident_encoding(data[:200])) and encoding != "utf-8-sig":
        return data.decode(encoding, "replace")
    data = data.removeprefix(codecs.BOM_UTF8)  # an editor may keep the mark and change the encoding
    with suppress(UnicodeDecodeError):
        return data.decode()
    if has_czech_in_utf8(data):
        return data.decode(errors="replace")
    for code_page in declared:
        with suppress(LookupError, UnicodeDecodeError):
            return data.decode(code_page)
    return data.decode(likeliest_code_page(data), "replace")


def typed_text(data: bytes) -> str:
    """A file from any editor, with plain line ends and without the end-of-file sign of DOS."""
    return re.sub(r"\r\n?", "\n", decode(data)).rstrip("\x1a")


def marked_encoding(head: bytes) -> str | None:
    return next((encoding for mark, encoding in _MARKS.items() if head.startswith(mark)), None)


def evident_encoding(head: bytes) -> str | None:
    """By a byte-order mark, or UTF-16 by its zero bytes."""
    if (marked := marked_encoding(head)) or head.count(0) <= len(head) / 4:
        return marked
    return "utf-16-be" if head[::2].count(0) > head[1::2].count(0) else "utf-16-le"


def likeliest_code_page(data: bytes) -> str:
    """By how many different letters fit: one foreign name in every row must not outweigh the header."""
    seen = set(data.translate(None, _ASCII))
    return max(_CODE_PAGES, key=lambda page: len(seen.intersection(_CZECH_LETTERS.encode(page))))


def has_czech_in_utf8(data: bytes) -> bool:
    """A pair of capitals in a code page can pass for UTF-8, but hardly for several Czech letters in it."""
    return len(_CZECH_IN_UTF8.findall(data)) > 1
