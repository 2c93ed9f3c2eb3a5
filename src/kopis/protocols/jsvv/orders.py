"""An order to an end device (2.5.4.1, 2.5.4.2), and how it is written in words."""

import re
import unicodedata
from dataclasses import dataclass
from difflib import get_close_matches
from enum import Enum, IntEnum
from typing import Self

from kopis.protocols.jsvv.commands import COMMANDS_BY_WORD, Command, Message, Signal, Spare, word_for
from kopis.protocols.jsvv.errors import InvalidOrder

MOST_COMMANDS = 4
LONGEST_TEXT = 255  # annex M; a centre sends at most 128 characters (2.5.4.1.9)
TEXT_ENCODING = "cp1250"

_TEXT_PREFIX = "text:"
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f]")
_SPARE_SIGNALS = frozenset(spare for spare in Spare if "SIGNAL" in spare.name)


class OrderKind(Enum):
    ACTIVATION = "activation"
    PANEL_TEXT = "panel-text"
    STOP = "stop"
    RESET = "reset"
    TEST = "test"


class Priority(IntEnum):
    """The priorities of 2.5.10. The lower number goes first."""

    P1 = 1
    P2 = 2
    P3 = 3


@dataclass(frozen=True, slots=True)
class Order:
    """One instruction to a device. `str(order)` gives words that `Order.parse` reads back."""

    kind: OrderKind
    commands: tuple[Command, ...] = ()
    text: str = ""

    def __post_init__(self) -> None:
        if self.kind is OrderKind.ACTIVATION:
            if not 1 <= len(self.commands) <= MOST_COMMANDS:
                raise InvalidOrder(f"an activation has 1 to 4 commands, not {len(self.commands)}")
        elif self.commands:
            raise InvalidOrder("only an activation has commands")
        if self.kind is OrderKind.PANEL_TEXT:
            _check_text(self.text)
        elif self.text:
            raise InvalidOrder("only a panel text has a text")

    @classmethod
    def activation(cls, *commands: Command) -> Self:
        return cls(OrderKind.ACTIVATION, commands)

    @classmethod
    def panel_text(cls, text: str) -> Self:
        return cls(OrderKind.PANEL_TEXT, text=unicodedata.normalize("NFC", text))

    @classmethod
    def parse(cls, words: str) -> Self:
        """Read `stop`, `reset`, `test`, `text:…`, or commands such as `gong:opening live:radio`."""
        if words.lstrip().startswith(_TEXT_PREFIX):
            return cls.panel_text(words.lstrip().removeprefix(_TEXT_PREFIX))
        match words.lower().split():
            case ["stop" | "reset" | "test" as word]:
                return cls(OrderKind(word))
            case several:
                return cls.activation(*map(_command_named, several))

    @property
    def priority(self) -> Priority:
        if self.kind in (OrderKind.STOP, OrderKind.RESET):
            return Priority.P1
        return Priority.P2 if any(map(_warns, self.commands)) else Priority.P3

    def __str__(self) -> str:
        match self.kind:
            case OrderKind.ACTIVATION:
                return " ".join(map(word_for, self.commands))
            case OrderKind.PANEL_TEXT:
                return _TEXT_PREFIX + self.text
            case _:
                return self.kind.name.lower()


def _warns(command: Command) -> bool:
    return isinstance(command, Signal | Message) or command in _SPARE_SIGNALS


def _command_named(word: str) -> Command:
    if word in COMMANDS_BY_WORD:
        return COMMANDS_BY_WORD[word]
    if word in ("stop", "reset", "test"):
        raise InvalidOrder(f"{word!r} is an order by itself and can't be joined to other words")
    alike = get_close_matches(word, COMMANDS_BY_WORD, n=1)
    raise InvalidOrder(f"{word!r} is not a command" + (f"; did you mean {alike[0]}?" if alike else ""))


def _check_text(text: str) -> None:
    if not 1 <= len(text) <= LONGEST_TEXT:
        raise InvalidOrder(f"a panel text has 1 to {LONGEST_TEXT} characters, not {len(text)}")
    if control := _CONTROL_CHARACTER.search(text):
        raise InvalidOrder(f"a panel can't show the control character {control[0]!r}")
    try:
        text.encode(TEXT_ENCODING)
    except UnicodeEncodeError as error:
        raise InvalidOrder(f"a panel can't show {text[error.start]!r}: it is not in Windows-1250") from None


STOP = Order(OrderKind.STOP)
RESET = Order(OrderKind.RESET)
TEST = Order(OrderKind.TEST)
