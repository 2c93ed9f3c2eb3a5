"""Codewords to pages, keeping back every page that is in doubt."""

from dataclasses import dataclass, field

from kopis.protocols.pocsag._page import LONGEST_TEXT, RESERVED_ADDRESSES, Function, InvalidPage, Page
from kopis.protocols.pocsag._text import end_in_padding, look_numeric, unpack_digits, unpack_letters
from kopis.protocols.pocsag._words import IDLE, address_in, function_bits_in, is_message, payload_in

_TOLERATED_DOUBT = 3e-4
"""The highest odds of any error in a page that is still reported."""


@dataclass(slots=True)
class _Draft:
    address: int
    function: Function
    doubt: float
    payloads: list[int] = field(default_factory=list)


class Assembler:
    """A finished page waits for the next idle or sync word.

    The code is cyclic, so once the audio has slipped by some bits, many words still pass for codewords.
    Only a word that is known beforehand proves that those before it were read in step.
    """

    def __init__(self, numeric: bool | None) -> None:
        self.pages_in_doubt = 0
        self._numeric = numeric
        self._draft: _Draft | None = None
        self._finished: list[Page] = []

    def word(self, word: int, doubt: float, frame: int) -> list[Page]:
        if self._draft:
            # The word that ends a page counts too: misread, it cuts the text short.
            self._draft.doubt += doubt
            if self._draft.doubt > _TOLERATED_DOUBT or len(self._draft.payloads) > LONGEST_TEXT:
                self._abandon()
        if doubt > _TOLERATED_DOUBT:
            return []
        if is_message(word):
            if self._draft:
                self._draft.payloads.append(payload_in(word))
            return []
        self._finish()
        if word == IDLE:
            return self.in_step()
        if (address := address_in(word, frame)) not in RESERVED_ADDRESSES:
            self._draft = _Draft(address, list(Function)[function_bits_in(word)], doubt)
        return []

    def in_step(self) -> list[Page]:
        pages, self._finished = self._finished, []
        return pages

    def signal_lost(self) -> list[Page]:
        """Some transmitters stop without an idle word. Then only padding shows that a text is whole."""
        if self._draft and end_in_padding(self._draft.payloads) and not self._is_numeric(self._draft):
            self._finish()
            return self.in_step()
        self._abandon()
        self.pages_in_doubt += len(self._finished)
        self._finished = []
        return []

    def _abandon(self) -> None:
        self.pages_in_doubt += self._draft is not None
        self._draft = None

    def _finish(self) -> None:
        if not (draft := self._draft):
            return
        numeric = self._is_numeric(draft)
        text = unpack_digits(draft.payloads) if numeric else unpack_letters(draft.payloads)
        try:
            self._finished.append(Page(draft.address, draft.function, text, numeric=numeric))
        except InvalidPage:
            self.pages_in_doubt += 1
        self._draft = None

    def _is_numeric(self, draft: _Draft) -> bool:
        if self._numeric is None:
            return draft.function is Function.A and look_numeric(draft.payloads)
        return self._numeric and bool(draft.payloads)
