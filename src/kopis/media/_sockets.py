"""The UDP ports of the legs. They are read once a frame, which costs far less than waking for each packet."""

import selectors
import socket
import time
from collections import deque
from collections.abc import Callable
from ipaddress import ip_address

from kopis._tolerance import note_failure
from kopis.errors import KopisError
from kopis.ports._link import reason
from kopis.ports.media import Embedded, EngineRefused
from kopis.protocols.rtp import FRAME_SECONDS

Address = tuple[str, int]
Receive = Callable[[bytes, Address, float], None]

_MOST_BYTES = 2048
_EXPEDITED = 46 << 2  # the class of telephony (RFC 4594, 4.1)


class Port:
    def __init__(self, udp: socket.socket, public_host: str, selector: selectors.BaseSelector) -> None:
        self._udp, self._selector = udp, selector
        self.address: Address = (public_host, udp.getsockname()[1])

    def listen(self, receive: Receive) -> None:
        self._selector.register(self._udp, selectors.EVENT_READ, (self._udp, receive))

    def send(self, data: bytes, to: Address) -> None:
        try:
            self._udp.sendto(data, to)
        except OSError as error:
            note_failure("Sending a packet", error)

    def close(self) -> None:
        self._selector.unregister(self._udp)
        self._udp.close()


class Sockets:
    def __init__(self, settings: Embedded) -> None:
        self._host, self._public_host = settings.host, settings.public_host or settings.host
        self._selector = selectors.DefaultSelector()
        # RTP takes the even ports (RFC 3550, 11). They go round, so a late packet finds no new call.
        first, last = settings.ports or (0, 0)
        self._numbers = deque(range(first + first % 2, last + 1, 2))
        try:
            if ip_address(self._public_host).is_unspecified:
                raise ValueError("far ends can't send to it, so set public_host")
            self._family = socket.AF_INET if ip_address(self._host).version == 4 else socket.AF_INET6
            self._bind(0).close()
        except (OSError, ValueError) as error:
            raise KopisError(
                f"The media engine can't use the address {self._host}: {reason(error)}."
            ) from None

    def open(self) -> Port:
        cause = "the range holds no even port"
        for _ in range(len(self._numbers)):
            self._numbers.rotate(-1)
            try:
                return Port(self._bind(self._numbers[-1]), self._public_host, self._selector)
            except OSError as error:
                cause = reason(error)
        raise EngineRefused(f"The media engine has no free port: {cause}.")

    def read(self, now: float) -> None:
        """A packet from each port in turn, for half a frame at the most, so that a flood starves no call."""
        deadline = now + FRAME_SECONDS / 2
        while ready := self._selector.select(0):
            for key, _ in ready:
                udp, receive = key.data
                try:
                    data, source = udp.recvfrom(_MOST_BYTES)
                    receive(data, source[:2], now)
                except Exception as error:  # whatever one packet does, the other calls go on
                    note_failure("Reading a packet", error)
            if time.monotonic() > deadline:
                return

    def close(self) -> None:
        self._selector.close()

    def _bind(self, number: int) -> socket.socket:
        udp = socket.socket(self._family, socket.SOCK_DGRAM)
        try:
            udp.setblocking(False)
            if self._family == socket.AF_INET:
                udp.setsockopt(socket.IPPROTO_IP, socket.IP_TOS, _EXPEDITED)
            udp.bind((self._host, number))
        except OSError:
            udp.close()
            raise
        return udp
