"""What a dispatcher has typed, in each way that it can be read."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from shapely.geometry.base import BaseGeometry

from kopis.centre.places.houses import Rows
from kopis.geo.gazetteer import folded
from kopis.geo.names import words_of

_LONGEST_TEXT, _MOST_WORDS = 200, 12
_FLOOR = re.compile(r"\b\d{1,2}\.? ?(?:patro|patre|podlazi|np)\b|\b(?:byt|patro) (?:c\.? ?)?\d+|\bprizemi\b")
_POSTCODE = re.compile(r"(?<![\d/])[1-7]\d\d ?\d\d(?![\d/])")
_NUMBER = re.compile(
    r"(?:\b(?P<kind>c\.? ?(?:p|ev?|or?)|ev(?:\.? ?c)?|cislo(?: popisne)?|c)\.? ?)?"
    r"(?<![\d/])(?P<first>\d{1,4})(?: ?/ ?(?P<second>\d{0,4}))?(?P<letter>[a-z](?![a-z.]))?(?!\d)"
)


class Number(NamedTuple):
    """A house has a number in its part of town, and may have another in its street: 113/5a."""

    kind: str
    first: int
    second: int
    letter: str

    def among(self, rows: Rows) -> Rows:
        """The likelier first: a house before a cottage, and a street's number before the other."""
        own, in_street = rows["number"], rows["street_number"]
        if self.second:
            fits = ((own == self.first) & (in_street == self.second)) | (
                (own == self.second) & (in_street == self.first)
            )
        elif "e" in self.kind and "popisne" not in self.kind:
            fits = (own == self.first) & rows["is_cottage"]
        elif "p" in self.kind:
            fits = (own == self.first) & ~rows["is_cottage"]
        else:
            fits = (in_street == self.first) | (own == self.first)
        rows = rows[fits & (self.first > 0)]
        if self.letter:
            rows = rows[rows["letter"] == ord(self.letter)]
        order = np.lexsort((rows["letter"], rows["street_number"] != self.first, rows["is_cottage"]))
        return np.asarray(rows[order])


@dataclass(frozen=True, slots=True)
class Wish:
    """One reading. `within`, in WGS 84, leaves out all that is outside."""

    words: list[str]
    number: Number | None
    postcode: int
    within: BaseGeometry | None
    limit: int


def wishes(text: str, within: BaseGeometry | None, limit: int) -> Iterator[Wish]:
    """A number may be a house's, or belong to a name: `28. října 5, Praha 1`."""
    text = _FLOOR.sub(" ", folded(text[:_LONGEST_TEXT]))
    postcode = int(found[0].replace(" ", "")) if (found := _POSTCODE.search(text)) else 0
    text = _POSTCODE.sub(" ", text)
    yield Wish(words_of(text)[:_MOST_WORDS], None, postcode, within, limit)
    for found in list(_NUMBER.finditer(text))[:3]:
        number = Number(
            found["kind"] or "", int(found["first"]), int(found["second"] or 0), found["letter"] or ""
        )
        words = words_of(f"{text[: found.start()]} {text[found.end() :]}")
        if any(len(word) > 1 for word in words):
            yield Wish(words[:_MOST_WORDS], number, postcode, within, limit)
