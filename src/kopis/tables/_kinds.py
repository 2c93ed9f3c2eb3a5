"""What a column holds. A kind reads a cell's text, and raises `ValueError` with the reason if it can't."""

import math
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import lru_cache
from typing import Any

from kopis.geo.gazetteer import folded
from kopis.words import Words

_TOO_LONG = Words("the text is longer than {most} characters", "text je delší než {most} znaků")
_NO_NUMBER = Words("“{text}” is not a number", "„{text}“ není číslo")
_NOT_WHOLE = Words("“{text}” is not a whole number", "„{text}“ není celé číslo")
_TWO_NUMBERS = Words(
    "“{text}” can be read in two ways: write it without a separator",
    "„{text}“ lze číst dvojím způsobem: napište číslo bez oddělovače",
)
_TOO_SMALL = Words("{text} is less than {least}", "{text} je méně než {least}")
_TOO_LARGE = Words("{text} is more than {most}", "{text} je více než {most}")
_NOT_DIGITS = Words("“{text}” is not a code of {length} digits", "„{text}“ není {length}místný číselný kód")
_ROUNDED = Words(
    "a spreadsheet has rounded this to “{text}”: format the column as text and type it again",
    "tabulkový procesor hodnotu zaokrouhlil na „{text}“: nastavte sloupci formát Text a zadejte ji znovu",
)
_NO_CHOICE = Words("“{text}” is not one of: {choices}", "„{text}“ není žádná z hodnot: {choices}")
_NO_DATE = Words("“{text}” is not a date like 31.12.2026", "„{text}“ není datum ve tvaru 31.12.2026")
_TWO_DATES = Words(
    "in “{text}” the day and the month can't be told apart: write it like 31.12.2026",
    "v „{text}“ nelze rozlišit den a měsíc: pište ve tvaru 31.12.2026",
)

_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,' ])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d*)?", re.ASCII)
_DECIMAL = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d{1,3})?", re.ASCII)
_ONE_GROUP = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
_SCIENTIFIC = re.compile(r"\d(?:[.,](\d+))?E\+(\d\d)", re.ASCII | re.IGNORECASE)
_DAY = re.compile(r"(\d{1,4}) ?([./-]) ?(\d{1,2}) ?\2 ?(\d{1,4})(?:[ T]+(.+))?", re.ASCII)
_SPREADSHEET_EPOCH = date(1899, 12, 30)


@lru_cache(maxsize=1024)
def key(text: str) -> str:
    """What is left of a header or a choice when case, accents, spaces and punctuation are gone."""
    return "".join(filter(str.isalnum, folded(text)))


class Kind:
    """Subclass it for a kind of your own, or use `Parsed`."""

    def read(self, text: str) -> Any:
        """`text` is trimmed and not empty."""
        raise NotImplementedError

    def write(self, value: Any, language: str) -> object:
        """A text, number, truth value, date or time."""
        return value


@dataclass(frozen=True, slots=True)
class Text(Kind):
    """Runs of white space become one space, unless `lines` keeps them."""

    most: int = 200
    lines: bool = False

    def read(self, text: str) -> str:
        text = text.replace("\r\n", "\n") if self.lines else " ".join(text.split())
        if len(text) > self.most:
            raise ValueError(_TOO_LONG.fill(most=self.most))
        return text


@dataclass(frozen=True, slots=True)
class Number(Kind):
    """A lone comma or point is the decimal sign. The `unit` may follow the number."""

    least: float = -math.inf
    most: float = math.inf
    unit: str = ""

    def read(self, text: str) -> float:
        if not _DECIMAL.fullmatch(text):
            text = _plain(text, self.unit)
        return _within(float(text.replace(",", ".")), text, self.least, self.most)


@dataclass(frozen=True, slots=True)
class Integer(Kind):
    least: int = -(2**31)
    most: int = 2**31 - 1

    def read(self, text: str) -> int:
        if text.isascii() and text.isdigit() and len(text) < 20:
            return int(_within(int(text), text, self.least, self.most))
        _refuse_rounded(text)
        if _ONE_GROUP.fullmatch(text):
            if text.endswith("000"):
                raise ValueError(_TWO_NUMBERS.fill(text=text))
            text = re.sub("[.,]", "", text)
        number = Number(self.least, self.most).read(text)
        if not number.is_integer():
            raise ValueError(_NOT_WHOLE.fill(text=text))
        return int(number)


@dataclass(frozen=True, slots=True)
class Digits(Kind):
    """A code of a fixed length, as a text. Leading zeros, which spreadsheets drop, are put back."""

    length: int

    def read(self, text: str) -> str:
        if len(text) == self.length and text.isascii() and text.isdigit():
            return text
        try:
            return str(Integer(0, 10**self.length - 1).read("".join(text.split()))).zfill(self.length)
        except ValueError:
            raise ValueError(_NOT_DIGITS.fill(text=text, length=self.length)) from None


class Choice(Kind):
    """Maps each value to its names. The first name is the Czech one; `str(value)` is the English one."""

    def __init__(self, names: Mapping[Any, str | Iterable[str]]) -> None:
        self._names = {value: [own] if isinstance(own, str) else list(own) for value, own in names.items()}
        self._values = {key(name): value for value, own in self._names.items() for name in (*own, str(value))}

    @property
    def values(self) -> list[Any]:
        return list(self._names)

    def read(self, text: str) -> Any:
        """A spreadsheet may show the choice 2025 as 2025.0."""
        try:
            return self._values[key(re.sub(r"^([0-9]+)[.,]0+$", r"\1", text))]
        except KeyError:
            english, czech = (
                ", ".join(self.write(value, language) for value in self._names) for language in ("en", "cs")
            )
            raise ValueError(_NO_CHOICE.fill(text=text, choices=Words(english, czech))) from None

    def write(self, value: Any, language: str) -> str:
        names = self._names.get(value)
        return names[0] if names and language == "cs" else str(value)


class Flag(Choice):
    def __init__(self) -> None:
        super().__init__(
            {True: ("ano", "yes", "a", "y", "1", "x", "pravda"), False: ("ne", "no", "n", "0", "nepravda")}
        )

    def write(self, value: Any, language: str) -> str:
        return self._names[bool(value)][0 if language == "cs" else 1]


@dataclass(frozen=True, slots=True)
class Date(Kind):
    """Also the serial number that a spreadsheet shows when a date has lost its format."""

    def read(self, text: str) -> date:
        if text.isascii() and text.isdigit() and len(text) == 5:
            return _SPREADSHEET_EPOCH + timedelta(days=int(text))
        return _day(text)


@dataclass(frozen=True, slots=True)
class Many(Kind):
    """A list in one cell, divided by commas, semicolons, bars or line breaks."""

    each: Kind

    def read(self, text: str) -> list[Any]:
        return [self.each.read(part.strip()) for part in re.split(r"[,;|\n]", text) if part.strip()]

    def write(self, value: Iterable[Any], language: str) -> str:
        return ", ".join(str(self.each.write(item, language)) for item in value)


@dataclass(frozen=True, slots=True)
class Parsed(Kind):
    """Whatever `parse` makes of the text. It refuses with `ValueError` or `KopisError`."""

    parse: Callable[[str], Any]
    show: Callable[[Any], object] = str

    def read(self, text: str) -> Any:
        _refuse_rounded(text)
        return self.parse(text)

    def write(self, value: Any, language: str) -> object:
        return self.show(value)


def _refuse_rounded(text: str) -> None:
    """A number with an exponent is whole only if all its digits are there."""
    if (found := _SCIENTIFIC.fullmatch(text)) and len(found[1] or "") < int(found[2]):
        raise ValueError(_ROUNDED.fill(text=text))


def _plain(text: str, unit: str) -> str:
    """Without its unit and its thousands separators."""
    plain = " ".join(text.replace("−", "-").replace("’", "'").split())
    if unit and plain.casefold().endswith(unit.casefold()):
        plain = plain[: -len(unit)].rstrip()
    if not _DECIMAL.fullmatch(plain) and (grouped := _GROUPED.fullmatch(plain)):
        plain = plain.replace(grouped[1], "")
    if not _DECIMAL.fullmatch(plain):
        raise ValueError(_NO_NUMBER.fill(text=text))
    return plain


def _within(number: float, text: str, least: float, most: float) -> float:
    if not math.isfinite(number):
        raise ValueError(_NO_NUMBER.fill(text=text))
    if number < least:
        raise ValueError(_TOO_SMALL.fill(text=text, least=least))
    if number > most:
        raise ValueError(_TOO_LARGE.fill(text=text, most=most))
    return number


def _day(text: str) -> date:
    """A time may follow, as in a spreadsheet's cell."""
    if not (found := _DAY.fullmatch(" ".join(text.split()))):
        raise ValueError(_NO_DATE.fill(text=text))
    day, sign, month, year, clock = found.groups("00:00")
    if len(day) == 4:
        day, year = year, day
    elif sign == "/" and int(month) > 12:
        day, month = month, day
    elif sign == "/" and int(day) <= 12 and int(day) != int(month):
        raise ValueError(_TWO_DATES.fill(text=text))
    clock = "0" + clock if clock[1:2] == ":" else clock
    try:
        return datetime.fromisoformat(f"{year}-{month:0>2}-{day:0>2}T{clock}").date()
    except ValueError:
        raise ValueError(_NO_DATE.fill(text=text)) from None
