"""What all legs of sound share, and the leg of a telephone."""

import math
import secrets
from abc import ABC, abstractmethod
from collections import deque

from kopis.media._far_end import FarEnd
from kopis.media._sockets import Address, Port
from kopis.protocols import dtmf, g711, rtp
from kopis.protocols.jitter import JitterBuffer
from kopis.protocols.rtp import FRAME, FRAME_BYTES
from kopis.protocols.streams import AudioStream, Codec

_CODECS = {codec.value: codec for codec in Codec}
_COMFORT_NOISE = 13  # RFC 3389
_MOST_DIGITS = 1000


def new_stream() -> tuple[int, rtp.Sender]:
    """With its SSRC. The sequence begins in its lower half, since SRTP can miss an early wrap."""
    ssrc = secrets.randbits(31) + 1
    return ssrc, rtp.Sender(ssrc, secrets.randbits(15), secrets.randbits(32))


class SoundLeg(ABC):
    def __init__(self, port: Port) -> None:
        self.port = port
        self.room = ""
        self.is_muted = False
        self.codec = Codec.PCMA
        self.digits = ""
        self.heard_at = -math.inf
        self.voice = JitterBuffer()
        self._ssrc, self._packets = new_stream()
        self._elapsed = 0
        port.listen(self.receive)

    @abstractmethod
    def receive(self, data: bytes, source: Address, now: float) -> None: ...

    @abstractmethod
    def send(self, frame: bytes, now: float) -> None:
        """It is called every 20 ms, with a frame in the leg's codec."""

    def close(self) -> None:
        self.port.close()

    def _hear(self, packet: rtp.Packet, now: float) -> None:
        self.heard_at = now
        if (codec := _CODECS.get(packet.payload_type)) is not None:
            self.voice.put(packet, g711.decode(packet.payload, codec))


class PhoneLeg(SoundLeg):
    """Plain RTP. It hears either law, whichever was agreed."""

    def __init__(self, port: Port, now: float) -> None:
        super().__init__(port)
        self.added_at = now
        self._stream: AudioStream | None = None
        self._far = FarEnd()
        self._keys_in = dtmf.Receiver()
        self._keys_out: deque[dtmf.Event | bytes | None] = deque()

    def retarget(self, stream: AudioStream) -> None:
        self._stream, self.codec = stream, stream.codec
        self._far.tell(stream.host, stream.port)

    def press(self, key: str) -> None:
        """As tones, if the far end takes no events."""
        if self._stream and self._stream.digits is not None:
            self._keys_out += dtmf.events(key)
        else:
            sound = dtmf.tones(key)
            self._keys_out += (sound[at : at + FRAME_BYTES] for at in range(0, len(sound), FRAME_BYTES))

    def receive(self, data: bytes, source: Address, now: float) -> None:
        packet = rtp.parse(data)
        is_key = self._stream is not None and packet.payload_type == self._stream.digits
        is_sound = packet.payload_type in _CODECS or packet.payload_type == _COMFORT_NOISE
        if (is_sound or is_key) and self._far.admits(source, now):
            self._hear(packet, now)
            if is_key and len(self.digits) < _MOST_DIGITS:
                self.digits += self._keys_in.receive(packet)

    def send(self, frame: bytes, now: float) -> None:
        self._elapsed += FRAME
        key = self._keys_out.popleft() if self._keys_out else None
        stream, target = self._stream, self._far.target
        if not (stream and target and stream.wants_sound):
            return
        if isinstance(key, dtmf.Event) and stream.digits is not None:
            data = self._packets.pack(stream.digits, key.payload, self._elapsed - key.age, marker=not key.age)
        else:
            payload = g711.encode(key, self.codec) if isinstance(key, bytes) else frame
            data = self._packets.pack(self.codec, payload, self._elapsed)
        self.port.send(data, target)
