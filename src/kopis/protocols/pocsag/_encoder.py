"""Pages to audio."""

from collections.abc import Iterable

import numpy as np

from kopis.protocols.audio import RATE, Samples, check_rate
from kopis.protocols.pocsag._packing import Parcel, arrange
from kopis.protocols.pocsag._page import Function, Page
from kopis.protocols.pocsag._text import pack_digits, pack_letters
from kopis.protocols.pocsag._words import (
    BATCH_WORDS,
    BAUD,
    IDLE,
    PREAMBLE_BITS,
    SYNC,
    WORD_BITS,
    address_word,
    levels_of,
    message_word,
)

_AMPLITUDE = 0.5
_PREAMBLE = [0xAAAAAAAA] * (PREAMBLE_BITS // WORD_BITS)


def encode(pages: Iterable[Page], rate: int = RATE) -> Samples:
    """One transmission of all the pages, for a radio's flat data input."""
    check_rate(rate)
    levels = levels_of(*_transmission(pages))
    # Each sample is the mean over its own span, so that bit edges fall between samples where they should.
    sample_edges = np.arange(-(-len(levels) * rate // BAUD) + 1) * (BAUD / rate)
    area = np.interp(sample_edges, np.arange(len(levels) + 1), np.append(0, np.cumsum(levels)))
    return np.asarray(np.diff(area) * (_AMPLITUDE * rate / BAUD), np.float32)


def air_time(pages: Iterable[Page]) -> float:
    """The seconds that `encode(pages)` lasts."""
    return len(_transmission(pages)) * WORD_BITS / BAUD


def _transmission(pages: Iterable[Page]) -> list[int]:
    messages = [(page.address, _words_of(page)) for page in pages]
    if not messages:
        return []
    starts = arrange([Parcel(address, len(words)) for address, words in messages])
    slots = {
        start + offset: word
        for start, (_, words) in zip(starts, messages, strict=True)
        for offset, word in enumerate(words)
    }
    transmission = _PREAMBLE.copy()
    # Only the word after a page tells a pager that it is over, so one idle word always follows the last.
    for first in range(0, max(slots) + 2, BATCH_WORDS):
        transmission += [SYNC, *(slots.get(first + slot, IDLE) for slot in range(BATCH_WORDS))]
    return transmission


def _words_of(page: Page) -> list[int]:
    payloads = pack_digits(page.text) if page.numeric else pack_letters(page.text)
    return [address_word(page.address, list(Function).index(page.function)), *map(message_word, payloads)]
