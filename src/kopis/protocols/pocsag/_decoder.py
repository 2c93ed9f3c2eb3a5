"""A stream of audio to pages."""

from dataclasses import dataclass
from itertools import cycle

from kopis.protocols.audio import RATE, Blocks, Samples, check_rate, silence
from kopis.protocols.pocsag._assembler import Assembler
from kopis.protocols.pocsag._lock import Lock
from kopis.protocols.pocsag._page import InvalidPage, Page
from kopis.protocols.pocsag._search import search
from kopis.protocols.pocsag._tape import Tape
from kopis.protocols.pocsag._words import BATCH_WORDS, BAUD, IDLE

BAUDS = (512, BAUD, 2400)
_BLOCK_SECONDS = 0.1
_PROMPT_BLOCK_SECONDS = 0.01
_SURE = 1e-3
_FLUSH_SECONDS = 0.7  # the rest of a batch, the sync word that does not come, and a block


@dataclass(frozen=True, slots=True)
class Reception:
    """What a decoder has heard so far, to explain why it reports nothing."""

    syncs: int
    pages_in_doubt: int
    inverted: bool | None
    """The polarity of the last transmission; None before the first."""

    def __str__(self) -> str:
        polarity = {None: "", False: ", polarity normal", True: ", polarity inverted"}[self.inverted]
        return f"syncs seen {self.syncs}{polarity}, pages in doubt {self.pages_in_doubt}"


class Decoder:
    """Reads pages from audio that arrives in chunks of any size. It stays silent when in doubt.

    Pages are read as text, except those of function A that make sense only as digits.
    `numeric` set to True or False reads them all one way.
    A page comes out up to 0.1 s after its end; with `prompt` about 0.01 s, for a little more work.
    """

    def __init__(
        self, rate: int = RATE, *, numeric: bool | None = None, prompt: bool = False, baud: int = BAUD
    ) -> None:
        check_rate(rate)
        if baud not in BAUDS:
            raise InvalidPage(f"POCSAG has no speed of {baud} baud, only 512, 1200 and 2400.")
        self._rate, self._baud = rate, baud
        self._blocks = Blocks(round(rate * (_PROMPT_BLOCK_SECONDS if prompt else _BLOCK_SECONDS)))
        self._search_turns = cycle(range(round(_BLOCK_SECONDS / _PROMPT_BLOCK_SECONDS) if prompt else 1))
        self._tape = Tape(rate, baud)
        self._assembler = Assembler(numeric)
        self._lock: Lock | None = None
        self._slot = 0
        self._search_from = -1.0
        self._syncs = 0
        self._inverted: bool | None = None

    @property
    def reception(self) -> Reception:
        return Reception(self._syncs, self._assembler.pages_in_doubt, self._inverted)

    def feed(self, samples: Samples) -> list[Page]:
        """The pages that these samples complete."""
        pages: list[Page] = []
        for block in self._blocks.cut(samples):
            self._tape.append(block)
            if next(self._search_turns) and not self._lock:
                continue  # the search is the dear part, and need not hurry
            while (lock := self._lock or self._find_batch()) and lock.has_word:
                pages += self._read_word(lock) if self._slot < BATCH_WORDS else self._read_sync(lock)
        return pages

    def flush(self) -> list[Page]:
        """The pages still held when the stream ends. The decoder can then take another stream."""
        return self.feed(silence(_FLUSH_SECONDS * max(BAUD / self._baud, 1), self._rate))

    def _find_batch(self) -> Lock | None:
        self._lock, self._search_from = search(self._tape, self._search_from)
        if self._lock:
            self._inverted = self._lock.gain < 0
            self._begin_batch(self._lock)
        return self._lock

    def _begin_batch(self, lock: Lock) -> None:
        self._syncs += 1
        self._slot = 0
        self._search_from = lock.position

    def _read_word(self, lock: Lock) -> list[Page]:
        word, doubt = lock.read_word()
        if word == IDLE and doubt < _SURE:
            self._search_from = lock.position
        frame = self._slot // 2
        self._slot += 1
        return self._assembler.word(word, doubt, frame)

    def _read_sync(self, lock: Lock) -> list[Page]:
        if not lock.read_sync():
            # The search goes back to the last idle word: another transmission may have begun since.
            self._lock = None
            return self._assembler.signal_lost()
        self._begin_batch(lock)
        return self._assembler.in_step()


class AnySpeedDecoder:
    """A `Decoder` for each of the three speeds, for a channel whose speed is not known."""

    def __init__(self, rate: int = RATE, *, numeric: bool | None = None) -> None:
        self._decoders = [
            Decoder(rate, numeric=numeric, baud=baud) for baud in sorted(BAUDS, key=BAUD.__ne__)
        ]

    @property
    def reception(self) -> Reception:
        """At the speed that has seen the most."""
        return max((decoder.reception for decoder in self._decoders), key=lambda heard: heard.syncs)

    def feed(self, samples: Samples) -> list[Page]:
        return [page for decoder in self._decoders for page in decoder.feed(samples)]

    def flush(self) -> list[Page]:
        return [page for decoder in self._decoders for page in decoder.flush()]
