"""The one SMS centre that sends to Kopis and to Kannel. It takes every reply, and sends its receipt."""

import struct
import threading
import time
from collections import deque
from contextlib import suppress
from itertools import count

from tests.support import pdus
from tests.support.smsc import RESPONSE, SmsCentre

WINDOW = 100
_HEADER = struct.Struct(">IIII")


def flood_of(texts):
    """Each from a number of its own, so that each opens a conversation."""
    words = "Hori stodola za humny, siri se to k lesu"
    return [pdus.deliver(f"{words} {serial}", f"+420602{serial:06}") for serial in range(texts)]


class Sender(SmsCentre):
    def __init__(self, name="o2"):
        super().__init__(name)
        self.acknowledged = self.replies = self.receipts_acknowledged = 0
        self.acknowledged_at = None
        self._texts, self._receipts, self._in_flight = deque(), deque(), {}
        self._sequences, self._lock = count(1), threading.Lock()

    def start(self):
        self._socket = self.accept().socket
        self._socket.settimeout(None)
        threading.Thread(target=self._serve, daemon=True).start()

    def send(self, bodies, *, first=False):
        with self._lock:
            (self._texts.extendleft if first else self._texts.extend)(bodies)
            self._socket.sendall(self._fill_window())

    def _fill_window(self):
        frames = []
        while len(self._in_flight) < WINDOW and (queue := self._texts or self._receipts):
            self._in_flight[sequence := next(self._sequences)] = queue, (body := queue.popleft())
            frames.append(pdus.frame(pdus.DELIVER_SM, sequence, body))
        return b"".join(frames)

    def _serve(self):
        stream = b""
        with suppress(OSError):
            while data := self._socket.recv(1 << 16):
                stream, at, answers = stream + data, 0, []
                with self._lock:
                    while (
                        len(stream) - at >= 16
                        and (head := _HEADER.unpack_from(stream, at))[0] <= len(stream) - at
                    ):
                        answers.append(self._take(*head[1:], stream[at + 16 : at + head[0]]))
                        at += head[0]
                    self._socket.sendall(b"".join(answers) + self._fill_window())
                stream = stream[at:]

    def _take(self, command, status, sequence, body):
        if command == pdus.DELIVER_SM | RESPONSE:
            queue, sent = self._in_flight.pop(sequence)
            if status:
                queue.append(sent)
            elif queue is self._texts:
                self.acknowledged, self.acknowledged_at = self.acknowledged + 1, time.monotonic()
            else:
                self.receipts_acknowledged += 1
            return b""
        if command != pdus.SUBMIT_SM:
            return pdus.frame(command | RESPONSE, sequence)
        self.replies += 1
        phone = body[body.index(b"\1\1") + 2 :].partition(b"\0")[0].decode()
        self._receipts.append(pdus.receipt(self.replies, source=f"+{phone}"))
        return pdus.frame(command | RESPONSE, sequence, b"%d\0" % self.replies)
