"""Lines, words and checksums: what all messages of annex N share."""

import binascii
import re
from collections.abc import Callable, Iterable, Sequence
from enum import Enum
from typing import TypeVar

from kopis.protocols.jsvv.service.settings import BadValue

BAUD_RATE = 115_200
LONGEST_REQUEST = 512
"""Twice the longest request there is, SET_ADR with 35 addresses of five digits."""

LONGEST_REPLY = 8_000_000

_E = TypeVar("_E", bound=Enum)


class LineReader:
    """Cuts a stream into lines, however it is split. Blank lines are passed over.

    A line beyond the limit comes out as None, once, when it ends: its tail is never taken for a line.
    """

    def __init__(self, limit: int = LONGEST_REQUEST) -> None:
        self._limit = limit
        self._line = bytearray()

    @property
    def unfinished(self) -> bytes:
        """The first bytes of the line that is still coming."""
        return bytes(self._line[:32])

    def feed(self, data: bytes) -> list[bytes | None]:
        *ends, rest = data.split(b"\n")
        lines: list[bytes | None] = []
        for end in ends:
            self._keep(end)
            if len(self._line) > self._limit:
                lines.append(None)
            elif self._line.strip():
                lines.append(bytes(self._line))
            self._line.clear()
        self._keep(rest)
        return lines

    def _keep(self, data: bytes) -> None:
        self._line += data[: self._limit + 1 - len(self._line)]


def checksum(line: bytes) -> int:
    """CRC-16-CCITT of a line without its end."""
    return binascii.crc_hqx(line.removesuffix(b"\n").removesuffix(b"\r"), 0)


def words_of(line: bytes) -> list[str]:
    """The identifier and the parameters. The examples of 2022 have runs of spaces; terminals add a CR."""
    if not re.fullmatch(rb"[ -~]*[!-~][ -~]*", line := line.rstrip(b"\r\n")):
        raise BadValue("The line is empty or has characters that are not printable ASCII.")
    return line.decode().split()


def line_of(*words: object) -> bytes:
    return " ".join(map(str, words)).encode("ascii") + b"\n"


def exactly(count: int, words: Sequence[str]) -> Sequence[str]:
    if len(words) != count:
        raise BadValue(f"There must be {count} values, not {len(words)}.")
    return words


def number(word: str) -> int:
    if not re.fullmatch(r"[0-9]{1,20}", word):
        raise BadValue("A value is not a whole number.")
    return int(word)


def numbers(word: str) -> tuple[int, ...]:
    return tuple(map(number, word.split(",")))


def listed(values: Iterable[object]) -> str:
    return ",".join(map(str, values))


def truth(word: str) -> bool:
    return bool(bits(word, 1))


def choice(kind: Callable[[int], _E], name: str, word: str) -> _E:
    value = number(word)
    try:
        return kind(value)
    except ValueError:
        raise BadValue(f"There is no {name} {value}.") from None


def bits(word: str, count: int) -> int:
    """A row of zeros and ones, with position 1 as the lowest bit."""
    if not re.fullmatch(f"[01]{{{count}}}", word):
        raise BadValue(f"A value is not {count} digits 0 or 1.")
    return int(word[::-1], 2)


def row(value: int, count: int) -> str:
    return f"{value:0{count}b}"[::-1]
