"""Real-time text: T.140 in RTP (RFC 4103), with each block sent three times (RFC 2198)."""

import codecs
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass

from kopis.protocols import rtp
from kopis.protocols.rtp import MOST_MISORDER, BadPacket, Packet, sequences_between
from kopis.protocols.streams import TextStream

__all__ = ["LOSS", "Block", "Receiver", "Sender", "pack_redundant", "unpack_redundant"]

LOSS = "\ufffd"

_KEEP_ALIVE = "\ufeff"
_FOLLOWS = 0x80
_MOST_AGE = 2**14 - 1
_GENERATIONS = 2  # 4
_INTERVAL = 0.3  # 5.1
_WAIT_FOR_MISSING = 1.0  # 5.4
_RATE_SECONDS, _RATE_CHARACTERS = 10, 300  # 30 a second, as a mean over ten seconds (6)
_BLOCK_CHARACTERS = 100  # three such blocks fit in a datagram
_IDLE_SECONDS = 20  # before a NAT forgets the stream


@dataclass(frozen=True, slots=True)
class Block:
    """`age` is in milliseconds before the packet's timestamp."""

    data: bytes
    age: int = 0


def pack_redundant(blocks: Sequence[Block], t140: int) -> bytes:
    """From the oldest to the new one."""
    headers = b"".join(
        bytes([_FOLLOWS | t140]) + (min(block.age, _MOST_AGE) << 10 | len(block.data)).to_bytes(3)
        for block in blocks[:-1]
    )
    return headers + bytes([t140]) + b"".join(block.data for block in blocks)


def unpack_redundant(payload: bytes, t140: int) -> list[Block]:
    headers = 0
    while payload[headers : headers + 1] == bytes([_FOLLOWS | t140]):
        headers += 4
    if payload[headers : headers + 1] != bytes([t140]):
        raise BadPacket("The redundant packet holds something other than text.")
    blocks, start = [], headers + 1
    for header in range(0, headers, 4):
        age, length = divmod(int.from_bytes(payload[header + 1 : header + 4]), 2**10)
        blocks.append(Block(payload[start : start + length], age))
        start += length
    if start > len(payload):
        raise BadPacket("The redundant packet is shorter than its headers say.")
    return [*blocks, Block(payload[start:])]


class Receiver:
    """Gives the text in order and once. A gap that nothing has filled within a second becomes `LOSS`."""

    def __init__(self) -> None:
        self._ssrc: int | None = None
        self._expected = 0
        self._waiting: dict[int, tuple[bytes, float]] = {}
        self._decoder = codecs.getincrementaldecoder("utf-8")("replace")

    def receive(self, packet: Packet, stream: TextStream, now: float) -> str:
        if packet.payload_type == stream.red:
            blocks = unpack_redundant(packet.payload, stream.t140)
        elif packet.payload_type == stream.t140:
            blocks = [Block(packet.payload)]
        else:
            raise BadPacket("The packet is not text.")
        # The older blocks are those of the packets just before this one (4.2).
        first, text = packet.sequence - len(blocks) + 1, ""
        if (
            packet.ssrc != self._ssrc
            or abs(sequences_between(self._expected, packet.sequence)) > MOST_MISORDER
        ):
            text = self.tick(float("inf")) + LOSS * (packet.ssrc == self._ssrc)
            self._ssrc, self._expected = packet.ssrc, first
        for index, block in enumerate(blocks, self._expected + sequences_between(self._expected, first)):
            if index >= self._expected:
                self._waiting.setdefault(index, (block.data, now))
        return text + self.tick(now)

    def tick(self, now: float) -> str:
        text = ""
        while self._waiting:
            if self._expected not in self._waiting:
                if now < min(since for _, since in self._waiting.values()) + _WAIT_FOR_MISSING:
                    break
                self._decoder.reset()
                self._expected = min(self._waiting)
                text += LOSS
            text += self._decoder.decode(self._waiting.pop(self._expected)[0])
            self._expected += 1
        return text.replace(_KEEP_ALIVE, "")


class Sender:
    def __init__(self, packets: rtp.Sender, now: float) -> None:
        self._packets, self._began = packets, now
        self._unsent = _KEEP_ALIVE  # T.140 begins so, and it opens the way through a NAT
        self._older = deque([(b"", now)] * _GENERATIONS, _GENERATIONS)
        self._counted: deque[tuple[int, float]] = deque()
        self._sent_at = now - _INTERVAL

    def write(self, text: str) -> None:
        self._unsent += text

    def tick(self, stream: TextStream, now: float) -> bytes | None:
        """The datagram that is due, if any."""
        if now < self._sent_at + _INTERVAL:
            return None
        if now >= self._sent_at + _IDLE_SECONDS:
            self._unsent = self._unsent or _KEEP_ALIVE
        new = self._take(now).encode(errors="replace")
        is_idle = not any(data for data, _ in self._older)
        if is_idle and not new:
            return None
        blocks = [*(Block(data, round(1000 * (now - at))) for data, at in self._older), Block(new)]
        self._older.append((new, now))
        self._sent_at, elapsed = now, round(1000 * (now - self._began))
        if stream.red is None:
            return self._packets.pack(stream.t140, new, elapsed, marker=is_idle)
        return self._packets.pack(stream.red, pack_redundant(blocks, stream.t140), elapsed, marker=is_idle)

    def _take(self, now: float) -> str:
        while self._counted and self._counted[0][1] <= now - _RATE_SECONDS:
            self._counted.popleft()
        allowed = min(_BLOCK_CHARACTERS, _RATE_CHARACTERS - sum(count for count, _ in self._counted))
        text, self._unsent = self._unsent[:allowed], self._unsent[allowed:]
        if text:
            self._counted.append((len(text), now))
        return text
