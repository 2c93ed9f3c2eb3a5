"""What is sent to one pager."""

from dataclasses import dataclass, field
from enum import StrEnum

from kopis.errors import KopisError
from kopis.protocols.pocsag._text import DIGITS, transliterate
from kopis.protocols.pocsag._words import IDLE, SYNC, address_in

ADDRESSES = range(1 << 21)
RESERVED_ADDRESSES = frozenset(address_in(word, frame) for word in (IDLE, SYNC) for frame in range(8))
LONGEST_TEXT = 4000


class InvalidPage(KopisError, ValueError):
    """The page can't be sent as it is."""


class Function(StrEnum):
    """Which of an address's four alerts a page sets off, in the order of the function bits."""

    A = "A"
    B = "B"
    C = "C"
    D = "D"


@dataclass(frozen=True, slots=True)
class Page:
    """A page: tone-only without text, otherwise alphanumeric unless it is marked numeric."""

    address: int
    function: Function
    text: str = ""
    numeric: bool = field(default=False, kw_only=True)

    def __post_init__(self) -> None:
        if self.address not in ADDRESSES:
            raise InvalidPage(f"The address {self.address} is outside 0 to {ADDRESSES[-1]}.")
        if self.address in RESERVED_ADDRESSES:
            first = self.address & ~7
            raise InvalidPage(
                f"The addresses {first} to {first + 7} are reserved: they look like the idle or sync word."
            )
        if self.function not in tuple(Function):
            raise InvalidPage(f"The function {self.function!r} is not A, B, C or D.")
        if (length := len(transliterate(self.text))) > LONGEST_TEXT:
            raise InvalidPage(f"The text has {length} characters; a page holds {LONGEST_TEXT}.")
        if self.numeric and (strays := [sign for sign in self.text if sign not in DIGITS]):
            raise InvalidPage(f"A numeric page can't hold {strays[0]!r}, only digits, spaces and U - [ ].")
