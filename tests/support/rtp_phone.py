"""A telephone's sound without its SIP: it sends a tone, and tells which tones it hears.

It shares no code with Kopis. Tones are multiples of 50 Hz, so that every frame holds whole periods.
"""

import heapq
import itertools
import random
import select
import socket
import struct
import threading
import time

import numpy as np

PCMU, PCMA, EVENTS = 0, 8, 101
KEYS = "0123456789*#"
_AMPLITUDE, _FAINTEST = 6000, 600
_HEARD_FRAMES = 15


def _a_law(code):
    code ^= 0x55
    exponent, mantissa = code >> 4 & 7, (code & 15) << 4 | 8
    size = mantissa + 256 << exponent - 1 if exponent else mantissa
    return size if code & 128 else -size


def _mu_law(code):
    code ^= 0xFF
    size = (((code & 15) << 3) + 132 << (code >> 4 & 7)) - 132
    return -size if code & 128 else size


_LEVELS = {PCMA: np.array([*map(_a_law, range(256))]), PCMU: np.array([*map(_mu_law, range(256))])}


def compress(pcm, codec=PCMA):
    return np.abs(np.frombuffer(pcm, "<i2")[:, None] - _LEVELS[codec]).argmin(1).astype(np.uint8).tobytes()


def expand(payload, codec=PCMA):
    return _LEVELS[codec][np.frombuffer(payload, np.uint8)].astype("<i2").tobytes()


def tone(hertz, seconds=1.0):
    """Signed 16-bit samples at 8 kHz. 0 Hz is silence."""
    phase = 2 * np.pi * hertz * np.arange(round(8000 * seconds)) / 8000
    return (_AMPLITUDE * np.sin(phase)).astype("<i2").tobytes()


def tones_in(pcm, share=0.5):
    """The tones that sound in at least that share of the frames."""
    frames = np.frombuffer(pcm[: len(pcm) // 320 * 320], "<i2").reshape(-1, 160)
    if not len(frames):
        return set()
    is_sounding = np.abs(np.fft.rfft(frames)) / 80 > _FAINTEST
    return {50 * int(index) for index in np.flatnonzero(is_sounding.mean(0) >= share)}


class Phone:
    """`with Phone(400) as phone:` gives `phone.address` for its SDP, and `phone.send_to(address)` starts it.

    `hertz` may be changed at any time. `loss` is a share of packets, and `jitter` is in seconds.
    """

    def __init__(self, hertz, codec=PCMA, *, host="127.0.0.1", milliseconds=20, loss=0.0, jitter=0.0):
        self.hertz, self.codec, self.loss, self.jitter = hertz, codec, loss, jitter
        self.packets = []  # (when, payload type, timestamp, payload) of all that has come
        self._samples = 8 * milliseconds
        self._socket = socket.socket(type=socket.SOCK_DGRAM)
        self._socket.bind((host, 0))
        self.address = self._socket.getsockname()
        self._far, self._is_open, self._events = None, True, []
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def send_to(self, address):
        """None makes it stop sending."""
        self._far = address and tuple(address)

    def hears(self):
        """The tones of the last 0.3 s. It hears nothing when packets have stopped."""
        sound = [packet for packet in self.packets[-_HEARD_FRAMES:] if packet[1] == self.codec]
        if not sound or time.monotonic() > sound[-1][0] + 1:
            return set()
        return tones_in(expand(b"".join(packet[3] for packet in sound), self.codec))

    def sound(self):
        """All that it has heard."""
        return expand(
            b"".join(packet[3] for packet in self.packets[:] if packet[1] == self.codec), self.codec
        )

    def press(self, keys):
        """As events of payload type 101, each in four packets and its end three times (RFC 4733)."""
        for key in keys:
            steps = [(0, 1), (0, 2), (0, 3), (0, 4), *[(0x80, 5)] * 3]
            self._events += [(KEYS.index(key), end | 10, 160 * frames) for end, frames in steps] + [None]

    def keys(self):
        """Those that have come as events."""
        codes = {stamp: payload[0] for _, kind, stamp, payload in self.packets[:] if kind == EVENTS}
        return "".join(KEYS[code] for code in codes.values())

    def close(self):
        self._is_open = False
        self._thread.join()
        self._socket.close()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    def _run(self):
        chance, on_the_way, began = random.Random(self.hertz), [], time.monotonic()
        for index, data in enumerate(self._datagrams()):
            due = began + index * self._samples / 8000
            if chance.random() >= self.loss:
                heapq.heappush(on_the_way, (due + chance.uniform(0, self.jitter), data))
            while on_the_way and on_the_way[0][0] < due + self._samples / 8000:
                when, data = heapq.heappop(on_the_way)
                self._listen_until(when)
                if far := self._far:
                    self._socket.sendto(data, far)
            self._listen_until(due + self._samples / 8000)
            if not self._is_open:
                return

    def _datagrams(self):
        """Its counters wrap within the first second."""
        ssrc, periods, pressed_at = 0x70000 + self.address[1], {}, 0
        for index in itertools.count():
            sequence, stamp = (index - 30) % 2**16, (index - 40) * self._samples % 2**32
            if event := self._events.pop(0) if self._events else None:
                pressed_at = stamp if (is_first := event[2] == 160) else pressed_at
                yield struct.pack(
                    "!BBHIIBBH", 128, EVENTS | 128 * is_first, sequence, pressed_at, ssrc, *event
                )
                continue
            if (hertz := self.hertz) not in periods:
                periods[hertz] = compress(tone(hertz, 0.02), self.codec) * 8
            payload = periods[hertz][index * self._samples % 160 :][: self._samples]
            yield struct.pack("!BBHII", 128, self.codec, sequence, stamp, ssrc) + payload

    def _listen_until(self, when):
        while select.select([self._socket], [], [], max(when - time.monotonic(), 0))[0]:
            data = self._socket.recv(2048)
            flags, kind, _, stamp = struct.unpack_from("!BBHI", data)
            start = 12 + 4 * (flags & 15)
            start += 4 + 4 * int.from_bytes(data[start + 2 : start + 4]) if flags & 16 else 0
            self.packets.append((time.monotonic(), kind & 127, stamp, data[start:]))
