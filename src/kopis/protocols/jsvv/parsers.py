"""Incremental readers of a serial line, one for each direction.

They take the bytes in any pieces and never raise. Every byte comes out once, in a `Frame` or in `Damage`.
"""

import math
import re
from abc import ABC, abstractmethod
from collections import deque
from dataclasses import dataclass
from typing import Generic, TypeVar

from kopis.protocols.jsvv import annex_k, annex_l, annex_m, annex_m_replies
from kopis.protocols.jsvv.editions import Layer
from kopis.protocols.jsvv.framing import ETX, STX, Garbled
from kopis.protocols.jsvv.replies import Reply, TransmissionError
from kopis.protocols.jsvv.requests import Request, Route, StatusQuery

FRAME_TIMEOUT = 3.0  # annex M, transmission error 6
_DAMAGE_TIMEOUT = 0.5  # the longest frame takes 0.27 s at 9600 b/s
_LONGEST_FRAME = annex_m.HEADER + 255 + 1

Content = TypeVar("Content", covariant=True)


@dataclass(frozen=True, slots=True)
class Frame(Generic[Content]):
    """A good frame. `route` is there only in an annex M activation of 2025."""

    content: Content
    layer: Layer
    raw: bytes
    route: Route | None = None


@dataclass(frozen=True, slots=True)
class Damage:
    """Bytes that make no frame, with the error that annex M gives for them. Noise has no `layer`."""

    error: TransmissionError
    layer: Layer | None
    raw: bytes


class _Parser(ABC, Generic[Content]):
    def __init__(self, starts: bytes) -> None:
        # Damage ends with an ETX, or before the next byte that could start a frame.
        self._damage = re.compile(rb"%%|.+?(?:%%|(?=[%b]))" % re.escape(starts), re.DOTALL)
        self._buffer = bytearray()
        self._taken = 0
        self._arrivals: deque[tuple[int, float]] = deque()  # where in the stream each piece ends, and when
        self._deadline: float | None = None

    def feed(self, data: bytes, now: float = 0.0) -> list[Frame[Content] | Damage]:
        """Everything that `data` completes. Without `now`, nothing times out."""
        found = self.tick(now)
        if data:
            self._buffer += data
            self._arrivals.append((self._taken + len(self._buffer), now))
        return found + self.tick(now)

    def tick(self, now: float) -> list[Frame[Content] | Damage]:
        """Give up on a frame that is overdue, and find any good ones that it hid."""
        found: list[Frame[Content] | Damage] = []
        self._deadline = None
        while self._buffer and (item := self._next(now)):
            found.append(item)
            self._discard(len(item.raw))
        return found

    def flush(self) -> list[Frame[Content] | Damage]:
        """Whatever is left when a capture ends."""
        return self.tick(math.inf)

    def next_deadline(self) -> float | None:
        return self._deadline

    def _next(self, now: float) -> Frame[Content] | Damage | None:
        stream = bytes(self._buffer[:_LONGEST_FRAME])
        try:
            if frame := self._read(stream):
                return frame
            error, patience = TransmissionError.TIMEOUT, FRAME_TIMEOUT
        except Garbled as garbled:
            has_ended = self._damage.match(stream) or len(stream) == _LONGEST_FRAME
            error, patience = garbled.error, 0 if has_ended else _DAMAGE_TIMEOUT
        deadline = self._arrivals[0][1] + patience
        if patience and now < deadline:
            self._deadline = deadline
            return None
        damage = self._damage.match(stream)
        raw = damage[0] if damage else stream
        if error in (TransmissionError.ETX, TransmissionError.TIMEOUT) and raw.endswith(ETX):
            error = TransmissionError.LEN  # the frame has its end, but not where LEN puts it
        return Damage(error, self._layer_of(raw), raw)

    def _discard(self, count: int) -> None:
        del self._buffer[:count]
        self._taken += count
        while self._arrivals and self._arrivals[0][0] <= self._taken:
            self._arrivals.popleft()

    @abstractmethod
    def _read(self, stream: bytes) -> Frame[Content] | None:
        """The frame that `stream` starts with; None if more must come; `Garbled` if none can."""

    @abstractmethod
    def _layer_of(self, stream: bytes) -> Layer | None: ...


class RequestParser(_Parser[Request]):
    """A device's reader. It tells the two protocols apart by each frame's second byte (5.2.10)."""

    _FIRST_LAYER_FRAME = re.compile(rb"\?[0-9A-Z;]{0,32}(?P<end>.?)", re.DOTALL)

    def __init__(self) -> None:
        super().__init__(STX)

    def _read(self, stream: bytes) -> Frame[Request] | None:
        if not stream.startswith(STX):
            raise Garbled(TransmissionError.STX)
        if self._layer_of(stream) is Layer.FIRST:
            return self._read_first_layer(stream)
        if raw := annex_m.cut(stream, annex_m.LENGTHS):
            request, route = annex_m.decode(raw)
            return Frame(request, Layer.SECOND, raw, route)
        return None

    def _read_first_layer(self, stream: bytes) -> Frame[Request] | None:
        found = self._FIRST_LAYER_FRAME.match(stream)
        if not found or not found["end"]:
            return None
        if found["end"] != ETX:
            raise Garbled(TransmissionError.ETX if found["end"] == STX else TransmissionError.DATA)
        raw = found[0]
        return Frame(StatusQuery() if raw == annex_l.QUERY else annex_k.decode(raw), Layer.FIRST, raw)

    def _layer_of(self, stream: bytes) -> Layer | None:
        if len(stream) < 2 or not stream.startswith(STX):
            return None
        return Layer.FIRST if stream[1] in b"0123456789%" else Layer.SECOND


class ReplyParser(_Parser[Reply]):
    """A controller's reader, for one protocol or, without `layer`, for both.

    With `partial`, a short annex M status is filled up with zeros (annex N, compatibility mode 2).
    """

    # The status byte can be any byte, `%` too, so the search for the end starts after it.
    _BRIEF_STATUS = re.compile(rb"\+.[^%%]{0,%d}(?P<end>.?)" % annex_l.LONGEST_EXTENSION, re.DOTALL)
    _HIDDEN_FRAME = re.compile(rb"\+.%|\?[\x01\x02\x03\x0a]", re.DOTALL)

    def __init__(self, layer: Layer | None = None, *, partial: bool = False) -> None:
        starts = {annex_l.REPLY_STX: Layer.FIRST, STX: Layer.SECOND}
        self._layers = {start: its for start, its in starts.items() if layer in (None, its)}
        self._lengths = annex_m_replies.PARTIAL_LENGTHS if partial else annex_m_replies.LENGTHS
        super().__init__(b"".join(self._layers))

    def _read(self, stream: bytes) -> Frame[Reply] | None:
        match self._layer_of(stream):
            case Layer.FIRST:
                return self._read_first_layer(stream)
            case Layer.SECOND:
                raw = annex_m.cut(stream, self._lengths)
                return Frame(annex_m_replies.decode(raw), Layer.SECOND, raw) if raw else None
            case None:
                raise Garbled(TransmissionError.STX)

    def _read_first_layer(self, stream: bytes) -> Frame[Reply] | None:
        found = self._BRIEF_STATUS.match(stream)
        if not found:
            return None
        # A stray `+` before a good frame looks like an extended status. The plainer reading wins.
        if self._HIDDEN_FRAME.search(found[0], 1) or found["end"] not in (ETX, b""):
            raise Garbled(TransmissionError.ETX)
        return Frame(annex_l.decode(found[0]), Layer.FIRST, found[0]) if found["end"] else None

    def _layer_of(self, stream: bytes) -> Layer | None:
        return self._layers.get(stream[:1])


class CaptureParser(_Parser[Request | Reply]):
    """For a tap that hears both directions. They share IDs, but never a length and a content."""

    def __init__(self) -> None:
        super().__init__(STX + annex_l.REPLY_STX)
        self._requests, self._replies = RequestParser(), ReplyParser()

    def _read(self, stream: bytes) -> Frame[Request | Reply] | None:
        errors = []
        for direction in (self._requests, self._replies):
            try:
                if frame := direction._read(stream):
                    return frame
            except Garbled as garbled:
                errors.append(garbled.error)
        if len(errors) < 2:
            return None
        raise Garbled(max(errors, key=lambda error: error.value))  # of the reading that got further

    def _layer_of(self, stream: bytes) -> Layer | None:
        return self._requests._layer_of(stream) or self._replies._layer_of(stream)
