"""A mobile operator's SMS centre. It spreads parts over all binds, and repeats what is not acknowledged."""

import asyncio
import itertools
import struct
import time
from collections import deque

from tests.faults.cluster.evidence import Text
from tests.faults.cluster.wires import Server
from tests.support import pdus
from tests.support.smsc import BIND, RESPONSE

_UNBIND, _LAST_SEQUENCE = 0x06, 0x7FFF_FFFF
_WINDOW, _PATIENCE_SECONDS = 100, 2


class _Bind:
    def __init__(self, writer):
        self.writer, self.awaited, self.rests_until = writer, {}, 0
        self._sequence = _LAST_SEQUENCE - 5

    def frame_for(self, body, text):
        self._sequence = self._sequence % _LAST_SEQUENCE + 1
        self.awaited[self._sequence] = (body, text, time.monotonic())
        return pdus.frame(pdus.DELIVER_SM, self._sequence, body)


class Operator(Server):
    def __init__(self, evidence, random):
        super().__init__()
        self._evidence, self._random = evidence, random
        self.binds, self._waiting = [], deque()
        self._references, self._ids = itertools.count(250), itertools.count(1)
        self.must_tear = False

    @property
    def backlog(self):
        return len(self._waiting) + sum(len(bind.awaited) for bind in self.binds)

    def text(self, number, parts=1):
        pieces = [f"Text {len(self._evidence.texts)} part {index} " for index in range(1, parts + 1)]
        pieces[-1] += "end"
        self._evidence.texts.append(text := Text(number, "".join(pieces), time.monotonic(), parts))
        if parts == 1:
            bodies = [pdus.deliver(text.text, number)]
        else:
            reference = next(self._references) % 256
            bodies = [
                pdus.part(one, n, parts, number, reference=reference) for n, one in enumerate(pieces, 1)
            ]
            self._random.shuffle(bodies)
        self._waiting.extend((body, text) for body in bodies)
        return text

    async def keep_delivering(self):
        while True:
            now = time.monotonic()
            for bind in self.binds:
                for sequence, (*_, sent_at) in list(bind.awaited.items()):
                    if now - sent_at < _PATIENCE_SECONDS:
                        break
                    self._take_back(bind, sequence, _PATIENCE_SECONDS)
            while self._waiting:
                ready = [
                    bind for bind in self.binds if len(bind.awaited) < _WINDOW and bind.rests_until < now
                ]
                if not ready:
                    break
                self._deliver(self._random.choice(ready), *self._waiting.popleft())
            await asyncio.sleep(0.02)

    async def serve(self, reader, writer):
        bind = _Bind(writer)
        try:
            while True:
                length, command, status, sequence = struct.unpack(">IIII", await reader.readexactly(16))
                body = await reader.readexactly(length - 16)
                if command & RESPONSE:
                    self._hear_answer(bind, sequence, status)
                    continue
                answer = (
                    b"smsc\0" if command == BIND else self._submit(body) if command == pdus.SUBMIT_SM else b""
                )
                writer.write(pdus.frame(command | RESPONSE, sequence, answer))
                if command == BIND:
                    self.binds.append(bind)
                elif command == _UNBIND:
                    return
        finally:
            self.binds = [other for other in self.binds if other is not bind]
            for sequence in list(bind.awaited):
                self._take_back(bind, sequence, 0)

    def _deliver(self, bind, body, text):
        frame = bind.frame_for(body, text)
        if self.must_tear:
            self.must_tear, bind.rests_until = False, float("inf")
            bind.writer.write(frame[: self._random.randrange(1, len(frame))])
            bind.writer.close()
        elif not bind.writer.is_closing():
            bind.writer.write(frame)

    def _take_back(self, bind, sequence, rest):
        self._waiting.appendleft(bind.awaited.pop(sequence)[:2])
        bind.rests_until = max(bind.rests_until, time.monotonic() + rest)

    def _hear_answer(self, bind, sequence, status):
        if sequence not in bind.awaited:
            return
        if status:
            self._take_back(bind, sequence, 0.3)
        elif text := bind.awaited.pop(sequence)[1]:
            text.parts_left -= 1
            if not text.parts_left:
                text.acknowledged_at = time.monotonic()

    def _submit(self, body):
        """SMPP 3.4, 4.4.1."""
        _service, rest = body.split(b"\0", 1)
        _source, rest = rest[2:].split(b"\0", 1)
        number, rest = rest[2:].split(b"\0", 1)
        rest = rest[3:].split(b"\0", 2)[2]
        phone, text, key = f"+{number.decode()}", rest[5 : 5 + rest[4]].decode("latin-1"), next(self._ids)
        self._evidence.answered_at.setdefault(phone, time.monotonic())
        if text.startswith("Reply"):
            self._evidence.heard_replies.add(text)
        self._waiting.append((pdus.receipt(f"m{key}", source=phone), None))
        return f"m{key}\0".encode()
