"""Finding names as people type them in a hurry: unaccented, cut short, misspelt, in any order."""

import re
import string
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, lru_cache
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from kopis.geo.gazetteer import folded

__all__ = ["NameIndex", "words_of"]

# A caller says "v Pardubicích" or "v Praze".
_CASE_ENDING = re.compile(r"(?<=[a-z]{3})(?:[aeiy]ch|e?m|o[uv]i?|[aeiuy])$")
_WORD = re.compile(r"[a-z]+|[0-9]+")
_ABBREVIATIONS = {"nam": "namesti", "tr": "trida", "nabr": "nabrezi", "sidl": "sidliste"}

# What each liberty costs. A name typed whole and right costs nothing.
_INFLECTED = 0.2
_CUT_SHORT = 0.35
_TYPO = 1.0
_TWO_TYPOS = 2.0
_IN_CONTEXT = 0.1
_WORD_NOT_TYPED = 0.3
_SHORTEST_WITH_TYPO = 4
# Words that people add though the name lacks them.
_SPARE = dict.fromkeys(("ul", "ulice", "obec", "okr", "okres", "cast", "v", "ve"), 0.15) | dict.fromkeys(
    ("u", "na", "z", "mesto", "vesnice", "namesti", "trida", "sidliste"), 0.9
)
_SPARE |= dict.fromkeys(("cr", "cz", "cesko", "ceska", "republika", "czechia", "kraj", "psc"), 0.3)
_SPARE |= dict.fromkeys(("dr", "mudr", "ing", "prof", "gen", "sv", "bri", "krizovatka", "roh"), 0.3)
_INITIAL, _AS_ROMAN = 0.4, 0.05
_ROMAN = [
    tens + ones
    for tens in ("", "x", "xx")
    for ones in ("", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix")
]

Costs = NDArray[np.float32]


def words_of(text: str) -> list[str]:
    return [_ABBREVIATIONS.get(word, word) for word in _WORD.findall(folded(text))]


class _Postings:
    """For each word the entries that have it, in the words' order: all with one prefix are one slice."""

    def __init__(self, entries: Sequence[Sequence[str]], numbers: dict[str, int]) -> None:
        self.lengths = np.fromiter(map(len, entries), np.int32, len(entries))
        words = np.fromiter(map(numbers.__getitem__, chain.from_iterable(entries)), np.int32)
        order = np.argsort(words, kind="stable")
        self._entries = np.repeat(np.arange(len(entries), dtype=np.int32), self.lengths)[order]
        self._starts = np.searchsorted(words[order], np.arange(len(numbers) + 1))

    def costs(self, spans: Iterable[tuple[float, int, int]]) -> Costs:
        costs = np.full(len(self.lengths), np.inf, np.float32)
        for cost, first, end in sorted(spans, reverse=True):
            costs[self._entries[self._starts[first] : self._starts[end]]] = cost
        return costs


class NameIndex:
    """Each entry has a name, and a context: the names of what lies around it."""

    def __init__(self, names: Sequence[str], contexts: Sequence[Iterable[str]]) -> None:
        split = cache(words_of)
        own = [split(name) for name in names]
        around = [tuple({word for name in context for word in split(name)}) for context in contexts]
        self._words = sorted(set(chain.from_iterable(own)).union(chain.from_iterable(around)))
        numbers = {word: number for number, word in enumerate(self._words)}
        self._names, self._contexts = _Postings(own, numbers), _Postings(around, numbers)
        self._readings = lru_cache(500)(lambda word: list(self._spans(word)))

    def costs(self, words: Sequence[str]) -> Costs:
        """How far each entry is from these words: infinitely, unless all fit and some fit its name."""
        entries, own = self.fitting(words, [np.inf] * len(words))
        costs = np.full(len(self._names.lengths), np.inf, np.float32)
        costs[entries] = own
        return costs

    def fitting(self, words: Sequence[str], spare_costs: Sequence[float]) -> tuple[NDArray[np.intp], Costs]:
        """The entries whose name some telling word fits, and their costs. A spare word has its cost."""
        in_names = [self._names.costs(self._readings(word)) for word in words]
        # The `D` of `D1` and a `km` begin many a name, and mean none.
        fewest = 1 if all(map(str.isalpha, words)) and max(map(len, words), default=0) < 3 else 3
        telling = [
            costs
            for word, costs in zip(words, in_names, strict=True)
            if word.isalpha() and len(word) >= fewest
        ]
        entries = np.flatnonzero(np.minimum.reduce(telling) < np.inf if telling else [])
        total, named = np.zeros(len(entries), np.float32), np.zeros(len(entries), np.int32)
        # What it costs more to read at least one word as a part of the name.
        insisting = np.full(len(entries), np.inf, np.float32)
        for word, in_name, spare in zip(words, in_names, spare_costs, strict=True):
            spare = min(spare, _SPARE.get(word, _INITIAL if len(word) == 1 and word.isalpha() else np.inf))
            otherwise = np.minimum(self._contexts.costs(self._readings(word))[entries] + _IN_CONTEXT, spare)
            fits = np.isfinite(as_name := in_name[entries])
            total += (best := np.minimum(as_name, otherwise))
            named += fits & (as_name <= otherwise)
            insisting[fits] = np.minimum(insisting[fits], as_name[fits] - best[fits])
        total += insisting + _WORD_NOT_TYPED * np.abs(self._names.lengths[entries] - np.maximum(named, 1))
        return entries, total

    def _spans(self, word: str) -> Iterator[tuple[float, int, int]]:
        """The cost, and the range of known words, of each way to read a typed one."""
        spans = list(self._starting(word, 0))
        if word.isdecimal() and len(word) < 3 and 0 < int(word) < len(_ROMAN):
            spans += [span for span in self._starting(_ROMAN[int(word)], _AS_ROMAN) if span[0] == _AS_ROMAN]
        if len(word) >= _SHORTEST_WITH_TYPO and word.isalpha():
            stem = word[:-2] + "h" if word.endswith("ze") else _CASE_ENDING.sub("", word)
            spans += self._starting(stem, _INFLECTED)
            spans += [span for meant in _one_slip_from(word) for span in self._starting(meant, _TYPO)]
            if not spans and len(word) > _SHORTEST_WITH_TYPO:  # a slip, and a wrong last letter
                stems = _one_slip_from(word[:-1])
                spans += [span for meant in stems for span in self._starting(meant, _TWO_TYPOS)]
        yield from spans

    def _starting(self, start: str, cost: float) -> Iterator[tuple[float, int, int]]:
        first = bisect_left(self._words, start)
        if first == len(self._words) or not self._words[first].startswith(start):
            return
        if self._words[first] == start:
            yield cost, first, first + 1
        if start.isalpha() and not (cost and len(start) < _SHORTEST_WITH_TYPO):
            yield cost + _CUT_SHORT, first, bisect_left(self._words, start + "{", first)


def _one_slip_from(word: str) -> set[str]:
    """A letter dropped, added, changed, or swapped with its neighbour."""
    cuts = [(word[:at], word[at:]) for at in range(len(word) + 1)]
    slips = {head + tail[1:] for head, tail in cuts}
    slips |= {head + tail[1] + tail[0] + tail[2:] for head, tail in cuts if len(tail) > 1}
    for letter in string.ascii_lowercase:
        slips |= {head + letter + tail[skipped:] for head, tail in cuts for skipped in (0, 1)}
    return slips - {word}
