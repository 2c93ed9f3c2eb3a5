"""One far telephone's sound and text, over RTP."""

import asyncio
import itertools
import secrets
import socket
from collections import deque
from collections.abc import Iterator
from contextlib import suppress

from kopis.protocols import dtmf, g711, rtp, rtt
from kopis.protocols.sip import sdp
from kopis.protocols.streams import RATE, AudioStream, TextStream

_FRAME, _FRAME_SECONDS = RATE // 50, 0.02
_ECHO_FRAMES, _FRAMES_A_LETTER = 40, 9


class Handset:
    """It says `speech` over and over. Without any, it gives back what it hears, unless it `is_silent`."""

    def __init__(self, *, is_silent: bool = False, to_type: str = "") -> None:
        self.speech, self.read, self._is_silent = b"", "", is_silent
        self._sound, self._text = _socket(), _socket() if to_type else None
        self._to_type, self._keys = deque(to_type), deque[dtmf.Event | None]()

    @property
    def places(self) -> tuple[sdp.Place, sdp.Place | None]:
        return self._sound.getsockname(), self._text.getsockname() if self._text else None

    def press(self, key: str) -> None:
        self._keys += dtmf.events(key)

    def close(self) -> None:
        for end in filter(None, (self._sound, self._text)):
            end.close()

    async def talk(self, far: sdp.Session) -> None:
        jobs = [self._speak(far.audio)] if far.audio else []
        await asyncio.gather(*jobs, *([self._type(self._text, far.text)] if self._text and far.text else []))

    async def _speak(self, far: AudioStream) -> None:
        packets, loop, heard = _sender(), asyncio.get_running_loop(), deque[bytes](maxlen=2 * _ECHO_FRAMES)
        began, silence, said = loop.time(), g711.encode(bytes(2 * _FRAME), far.codec), 0
        for frame in itertools.count():
            heard += (packet.payload for packet in _arrived(self._sound) if packet.payload_type == far.codec)
            payload = heard.popleft() if len(heard) > _ECHO_FRAMES and not self._is_silent else silence
            if self.speech:
                piece = self.speech[said : said + 2 * _FRAME].ljust(2 * _FRAME, b"\0")
                payload, said = g711.encode(piece, far.codec), (said + 2 * _FRAME) * (said < len(self.speech))
            if far.digits is not None and self._keys and (event := self._keys.popleft()):
                data = packets.pack(
                    far.digits, event.payload, frame * _FRAME - event.age, marker=not event.age
                )
            else:
                data = packets.pack(far.codec, payload, frame * _FRAME)
            self._sound.sendto(data, (far.host, far.port))
            await asyncio.sleep(began + (frame + 1) * _FRAME_SECONDS - loop.time())

    async def _type(self, own: socket.socket, far: TextStream) -> None:
        clock = asyncio.get_running_loop().time
        sender, receiver = rtt.Sender(_sender(), clock()), rtt.Receiver()
        while True:
            sender.write(self._to_type.popleft() if self._to_type else "")
            if data := sender.tick(far, clock()):
                own.sendto(data, (far.host, far.port))
            for letter in "".join(receiver.receive(packet, far, clock()) for packet in _arrived(own)):
                self.read = self.read[:-1] if letter == "\b" else self.read + letter.replace("\u2028", "\n")
            await asyncio.sleep(_FRAMES_A_LETTER * _FRAME_SECONDS)


def _socket() -> socket.socket:
    own = socket.socket(type=socket.SOCK_DGRAM)
    own.bind(("127.0.0.1", 0))
    own.setblocking(False)
    return own


def _sender() -> rtp.Sender:
    return rtp.Sender(secrets.randbits(32), secrets.randbits(16), secrets.randbits(32))


def _arrived(own: socket.socket) -> Iterator[rtp.Packet]:
    with suppress(BlockingIOError):
        while True:
            yield rtp.parse(own.recv(2048))
