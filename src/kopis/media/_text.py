"""A stream of real-time text."""

from kopis.media._far_end import FarEnd
from kopis.media._legs import new_stream
from kopis.media._sockets import Address, Port
from kopis.protocols import rtp, rtt
from kopis.protocols.streams import TextStream

_MOST_CHARACTERS = 50_000  # hours of typing; every survey carries them all


class TextLeg:
    def __init__(self, port: Port, stream: TextStream, now: float) -> None:
        self.port = port
        self.received = ""
        self.sent = 0
        self.heard_at = now
        self._far = FarEnd()
        self._receiver = rtt.Receiver()
        self._sender = rtt.Sender(new_stream()[1], now)
        self.retarget(stream)
        port.listen(self._receive)

    def retarget(self, stream: TextStream) -> None:
        self._stream = stream
        self._far.tell(stream.host, stream.port)

    def write(self, whole: str) -> None:
        self._sender.write(whole[self.sent :])
        self.sent = max(self.sent, len(whole))

    def tick(self, now: float) -> None:
        self._keep(self._receiver.tick(now))
        if self._far.target and (data := self._sender.tick(self._stream, now)):
            self.port.send(data, self._far.target)

    def _receive(self, data: bytes, source: Address, now: float) -> None:
        packet = rtp.parse(data)
        if packet.payload_type in (self._stream.t140, self._stream.red) and self._far.admits(source, now):
            self.heard_at = now
            self._keep(self._receiver.receive(packet, self._stream, now))

    def _keep(self, text: str) -> None:
        if text and len(self.received) <= _MOST_CHARACTERS:
            self.received += text
            if len(self.received) > _MOST_CHARACTERS:
                self.received = self.received[:_MOST_CHARACTERS] + rtt.LOSS
