"""Which encoding a text is in, for every reader of what someone else has saved. chardet does the guessing."""

import codecs
import re
from collections.abc import Collection
from contextlib import suppress
from itertools import islice

MARKS = (codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE, codecs.BOM_UTF32_BE)
# Windows, Unix, and Excel's "CSV (MS-DOS)".
CODE_PAGES = {"cp1250": "Windows-1250", "iso8859-2": "ISO 8859-2", "cp852": "CP852"}
_EVIDENT = ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
_CZECH_LETTERS = "áčďéěíňóřšťúůýžÁČĎÉĚÍŇÓŘŠŤÚŮÝŽ"
_CZECH = re.compile(f"[ A-Za-z{_CZECH_LETTERS}]*")
_CZECH_IN_UTF8 = re.compile(b"|".join(letter.encode() for letter in _CZECH_LETTERS))
_ACCENTED = re.compile(rb"[A-Za-z]?[\x80-\xff][A-Za-z\x80-\xff]*")
_MOST_WORDS = 2000


def decode(data: bytes, *declared: str) -> str:
    """Never fails: U+FFFD stands for what can't be read."""
    data = data.removeprefix(codecs.BOM_UTF8)  # an editor may keep the mark and change the encoding
    return data.decode(evident_encoding(data) or narrow_encoding(data, *declared), "replace")


def typed_text(data: bytes) -> str:
    """A file from any editor, with plain line ends and without the end-of-file sign of DOS."""
    return re.sub(r"\r\n?", "\n", decode(data)).rstrip("\x1a")


def evident_encoding(data: bytes) -> str | None:
    """By a byte-order mark, or UTF-16 by its many zero bytes. For chardet one stray zero would do."""
    head = data[:200]
    if not head.startswith(MARKS) and head.count(0) <= len(head) / 4:
        return None
    return next(iter(_guesses(data, _EVIDENT, most_bytes=4096)), None)


def narrow_encoding(data: bytes, *declared: str) -> str:
    """UTF-8, even with a damaged letter; else a `declared` code page that fits; else the likeliest one."""
    if _fits(data, "utf-8") or len(_CZECH_IN_UTF8.findall(data)) > 1:
        return "utf-8"
    if fitting := next((page for page in declared if _fits(data, page)), None):
        return fitting
    # Only these words tell, and chardet would believe a stale XML declaration or not read as far as they.
    words = b" ".join(dict.fromkeys(found[0] for found in islice(_ACCENTED.finditer(data), _MOST_WORDS)))
    pages = _guesses(words, CODE_PAGES, most_bytes=len(words)) or ["cp1250"]
    # It can't be told the language, and takes an ISO "ž" for a Slovak "ľ".
    return next((page for page in pages if _CZECH.fullmatch(words.decode(page, "replace"))), pages[0])


def _fits(data: bytes, encoding: str) -> bool:
    with suppress(LookupError, UnicodeDecodeError):
        data.decode(encoding)
        return True
    return False


def _guesses(data: bytes, among: Collection[str], most_bytes: int) -> list[str]:
    """The likeliest first."""
    import chardet  # slow to load, and most texts are plain UTF-8

    found = chardet.detect_all(
        data,
        ignore_threshold=True,
        max_bytes=most_bytes,
        compat_names=False,
        include_encodings={*among, "cp1250"},
        no_match_encoding="cp1250",
    )
    return [encoding for guess in found if (encoding := guess["encoding"]) and encoding in among]
