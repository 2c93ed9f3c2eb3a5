"""Czech and English for the messages of code that runs without Django's catalogues."""

from collections.abc import Sequence
from typing import Self

__all__ = ["Words", "in_language", "joined"]


class Words(str):
    """An English text that also knows its Czech."""

    czech: str

    def __new__(cls, english: str, czech: str = "") -> Self:
        words = super().__new__(cls, english)
        words.czech = czech or english
        return words

    def fill(self, **facts: object) -> "Words":
        """Like `format`, in both languages. A fact may itself be `Words`."""
        czech = {name: fact.czech if isinstance(fact, Words) else fact for name, fact in facts.items()}
        return Words(self.format(**facts), self.czech.format(**czech))


def in_language(message: object, language: str | None) -> str:
    """A text, or an error's message, in Czech if that is asked for and known."""
    if isinstance(message, Exception) and len(message.args) == 1:
        message = message.args[0]
    return message.czech if isinstance(message, Words) and (language or "").startswith("cs") else str(message)


def joined(separator: str, parts: Sequence[str]) -> Words:
    return Words(separator.join(parts), separator.join(in_language(part, "cs") for part in parts))
