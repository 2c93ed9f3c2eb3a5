"""What bytes alone tell of their encoding, for every reader of text that was saved by someone else."""

import codecs
import re

# Windows, Unix, and Excel's "CSV (MS-DOS)". The first wins a tie.
CODE_PAGES = ("cp1250", "iso8859-2", "cp852")
CZECH_LETTERS = "áčďéěíňóřšťúůýžÁČĎÉĚÍŇÓŘŠŤÚŮÝŽ"

_CZECH_IN_UTF8 = re.compile(b"|".join(letter.encode() for letter in CZECH_LETTERS))
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16, whose mark it starts with
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def wide_encoding(head: bytes) -> str | None:
    """UTF-16 or UTF-32 by its byte-order mark, or UTF-16 by its zero bytes."""
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    if head.count(0) > len(head) / 4:
        return "utf-16-be" if head[::2].count(0) > head[1::2].count(0) else "utf-16-le"
    return None


def has_czech_in_utf8(data: bytes) -> bool:
    """A pair of capitals in a code page can pass for UTF-8, but hardly for several Czech letters in it."""
    return len(_CZECH_IN_UTF8.findall(data)) > 1
