"""Text in the 20-bit payloads of message words: 7 bits a letter or 4 bits a digit, low bit first."""

import re
from collections.abc import Iterable, Sequence

from kopis._accents import unaccented

_SPARE_DIGIT = "?"
_DIGIT_CODES = f"0123456789{_SPARE_DIGIT}U -]["
DIGITS = frozenset(_DIGIT_CODES) - {_SPARE_DIGIT}

_PAYLOAD_BITS = 20
_LETTER_BITS = 7
_DIGIT_BITS = 4
_PADDING = "\x00\x03\x04"  # NUL, ETX and EOT: each is in use
_UNPRINTABLE = re.compile(r"[^ -~\t\n\r]")
_LOOKALIKES = str.maketrans(
    dict.fromkeys("„“”«»", '"')
    | dict.fromkeys("‚‘’´", "'")
    | dict.fromkeys("‐‑–—−", "-")
    | {"×": "x", "°": "st.", "ß": "ss", "ł": "l", "Ł": "L", "đ": "d", "Đ": "D", "€": "EUR", "§": "par."}
)


def transliterate(text: str) -> str:
    """The text as a pager will show it: no accents, and `?` for what ASCII has nothing like."""
    return _UNPRINTABLE.sub("?", unaccented(text.translate(_LOOKALIKES)))


def pack_letters(text: str) -> list[int]:
    return _pack(transliterate(text).encode(), _LETTER_BITS)


def pack_digits(text: str) -> list[int]:
    """Digits, filled up with spaces: a further word of them where they could be taken for letters."""
    digits_a_word = _PAYLOAD_BITS // _DIGIT_BITS
    text += " " * (-len(text) % digits_a_word)
    payloads = _pack(map(_DIGIT_CODES.index, text), _DIGIT_BITS)
    return pack_digits(text + " ") if payloads and not look_numeric(payloads) else payloads


def unpack_letters(payloads: Sequence[int]) -> str:
    return _letters(payloads).rstrip(_PADDING)


def unpack_digits(payloads: Sequence[int]) -> str:
    """The digits, with `?` for the one code that has no meaning."""
    codes = _split(_bits(payloads), _DIGIT_BITS)
    return "".join(_DIGIT_CODES[code] for code in codes).rstrip(" ")


def look_numeric(payloads: Sequence[int]) -> bool:
    """Nothing on the air says which coding was used, so digits are what does not read as proper text."""
    bits = _bits(payloads)
    leftover = bits[len(bits) - len(bits) % _LETTER_BITS :]
    well_padded = any(_low_bit_first(ord(pad), _LETTER_BITS).startswith(leftover) for pad in _PADDING)
    text = unpack_letters(payloads)
    reads_as_text = bool(text) and well_padded and not _UNPRINTABLE.search(text)
    return bool(payloads) and not reads_as_text and _SPARE_DIGIT not in unpack_digits(payloads)


def end_in_padding(payloads: Sequence[int]) -> bool:
    """Whether this is proper text that shows by itself where it ends."""
    text = unpack_letters(payloads)
    return bool(text) and text != _letters(payloads) and not _UNPRINTABLE.search(text)


def _letters(payloads: Sequence[int]) -> str:
    return "".join(map(chr, _split(_bits(payloads), _LETTER_BITS)))


def _pack(codes: Iterable[int], width: int) -> list[int]:
    bits = "".join(_low_bit_first(code, width) for code in codes)
    starts = range(0, len(bits), _PAYLOAD_BITS)
    return [int(bits[start : start + _PAYLOAD_BITS].ljust(_PAYLOAD_BITS, "0"), 2) for start in starts]


def _split(bits: str, width: int) -> list[int]:
    return [int(bits[start : start + width][::-1], 2) for start in range(0, len(bits) - width + 1, width)]


def _bits(payloads: Sequence[int]) -> str:
    return "".join(f"{payload:0{_PAYLOAD_BITS}b}" for payload in payloads)


def _low_bit_first(code: int, width: int) -> str:
    return f"{code:0{width}b}"[::-1]
