"""Where one message ends and the next begins on a connection (RFC 3261, 18.3)."""

import re
from collections.abc import Iterator

from kopis.protocols.sip.messages import BLANK_LINE, LONGEST, TooLong, content_length

PING, PONG = b"\r\n\r\n", b"\r\n"  # RFC 5626, 3.5.1

_LINE_ENDS = re.compile(rb"[\r\n]+")


class Framer:
    """`pending` is the message that has begun to arrive."""

    def __init__(self) -> None:
        self.pending = bytearray()
        self._searched = 0
        self._length: int | None = None

    def feed(self, data: bytes) -> Iterator[bytes]:
        """Each whole message or `PING`. After a `BadMessage`, the next message can't be found."""
        self.pending += data
        while self.pending:
            if gap := _LINE_ENDS.match(self.pending):
                is_ping = PING in gap[0]
                del self.pending[: gap.end()]
                if is_ping:
                    yield PING
            self._length = self._length or self._measure()
            if self._length is None or len(self.pending) < self._length:
                return
            message = bytes(self.pending[: self._length])
            del self.pending[: self._length]
            self._searched, self._length = 0, None
            yield message

    def _measure(self) -> int | None:
        """The whole message's length, once its headers are here."""
        if blank := BLANK_LINE.search(self.pending, max(self._searched - 2, 0)):
            length = blank.end() + (content_length(bytes(self.pending[: blank.start()])) or 0)
        else:
            length = self._searched = len(self.pending)
        if length > LONGEST:
            raise TooLong
        return length if blank else None
