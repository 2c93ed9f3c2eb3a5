"""Patterns of alarm messages, such as `POŽÁR {place} / {address} / {description}`.

Words match whatever their case, accents and spaces. Each is looked for once, from left to right, so no
message can make a pattern slow.
"""

import re
from dataclasses import dataclass
from typing import Self

from kopis._accents import unaccented
from kopis.errors import KopisError
from kopis.words import Words

FIELDS = ("type", "place", "address", "position", "description")

_FIELD = re.compile(r"\{([^{}]*)\}")
_UNKNOWN = Words(
    "There is no field “{name}”. Use {known}, or empty braces for what is of no interest.",
    "Pole „{name}“ neexistuje. Použijte {known}, nebo prázdné složené závorky pro to, co není potřeba.",
)
_TOUCHING = Words(
    "Put a word or a sign between two fields, or nothing tells where the first ends.",
    "Mezi dvě pole napište slovo nebo znak, jinak nelze poznat, kde první končí.",
)
_UNPAIRED = Words("A brace has no partner.", "Složená závorka nemá svůj pár.")


class BadPattern(KopisError):
    """The pattern can't be read."""


@dataclass(frozen=True, slots=True)
class Pattern:
    """`words` stand before, between and after the `fields`."""

    words: tuple[str, ...]
    fields: tuple[str, ...]

    @classmethod
    def read(cls, written: str) -> Self:
        pieces = _FIELD.split(written.replace("\r", "").strip())
        fields = tuple(name.strip().lower() for name in pieces[1::2])
        if unknown := [name for name in fields if name and name not in FIELDS]:
            raise BadPattern(_UNKNOWN.fill(name=unknown[0], known=", ".join(f"{{{one}}}" for one in FIELDS)))
        if any("{" in piece or "}" in piece for piece in pieces[::2]):
            raise BadPattern(_UNPAIRED)
        # Between two fields, the end of a line is a sign too.
        words = tuple(_plain(piece)[0] or "\n" * ("\n" in piece) for piece in pieces[::2])
        if not all(words[1:-1]):
            raise BadPattern(_TOUCHING)
        return cls(words, fields)

    def match(self, text: str) -> dict[str, str] | None:
        """The fields' values. Anything may come before the first word and after the last."""
        plain, places = _plain(text)
        places.append(len(text))
        if (at := plain.find(self.words[0])) < 0:
            return None
        at, values = at + len(self.words[0]), dict[str, str]()
        for name, word in zip(self.fields, self.words[1:], strict=True):
            if word == "\n":
                if (line_end := text.find("\n", places[at])) < 0:
                    return None
                end = after = next(place for place in range(at, len(places)) if places[place] > line_end)
            elif (end := plain.find(word, at) if word else len(plain)) < 0:
                return None
            else:
                after = end + len(word)
            value = " ".join(text[places[at] : places[end]].split())
            if name and value:
                values[name] = f"{values[name]} {value}" if name in values else value
            at = after
        return values


def _plain(text: str) -> tuple[str, list[int]]:
    """Without case, accents and spaces; and where each of its letters stands in the text."""
    letters = [
        (letter, place)
        for place, sign in enumerate(text)
        for letter in unaccented(sign.casefold())
        if not letter.isspace()
    ]
    return "".join(letter for letter, _place in letters), [place for _letter, place in letters]
