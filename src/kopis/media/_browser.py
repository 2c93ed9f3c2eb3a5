"""The leg of a browser: ICE-lite, DTLS and SRTP, all on one port."""

import secrets

from kopis.media._dtls import Dtls, Identity
from kopis.media._legs import SoundLeg
from kopis.media._sockets import Address, Port
from kopis.protocols import rtp, stun, webrtc
from kopis.protocols.rtp import FRAME, BadPacket

_STUN, _DTLS, _RTP = range(4), range(20, 64), range(128, 192)  # by the first byte (RFC 7983, 7)
_RTCP = range(192, 224)  # by the second (RFC 5761, 4)
_CONSENT_SECONDS = 30  # RFC 7675, 5.1


class BrowserLeg(SoundLeg):
    def __init__(self, port: Port, offer: webrtc.Offer, identity: Identity) -> None:
        super().__init__(port)
        ufrag, self._password = secrets.token_hex(4), secrets.token_hex(16)
        own = webrtc.Answerer(*port.address, ufrag, self._password, identity.certificate, self._ssrc)
        self.offer, self.answer = offer, webrtc.answer(offer, own)
        self._username = f"{ufrag}:{offer.ufrag}".encode()
        self._dtls = Dtls(identity, offer)
        self._checked: set[Address] = set()
        self._checked_at = 0.0
        self._peer: Address | None = None

    def receive(self, data: bytes, source: Address, now: float) -> None:
        if len(data) < 2:
            raise BadPacket("The datagram is too short to be a browser's.")
        if data[0] in _STUN:
            self._answer_check(data, source, now)
        elif source not in self._checked:
            raise BadPacket("The datagram is from an address that has passed no check.")
        elif data[0] in _DTLS:
            for datagram in self._dtls.receive(data):
                self.port.send(datagram, source)
        elif data[0] in _RTP and data[1] not in _RTCP and self._dtls.inward:
            self._hear(rtp.parse(self._dtls.inward.unprotect(data)), now)
            self._peer = source  # of the paths that it has nominated, the one that it uses

    def send(self, frame: bytes, now: float) -> None:
        self._elapsed += FRAME
        if not self._peer or now > self._checked_at + _CONSENT_SECONDS:
            return
        if self._dtls.outward:
            packet = self._packets.pack(self.codec, frame, self._elapsed)
            self.port.send(self._dtls.outward.protect(packet), self._peer)
        for datagram in self._dtls.tick():
            self.port.send(datagram, self._peer)

    def _answer_check(self, data: bytes, source: Address, now: float) -> None:
        check = stun.read_check(data, self._password)
        if check.username != self._username:
            raise BadPacket("The check is meant for another leg.")
        self._checked.add(source)
        self._checked_at = now
        if check.nominates or not self._peer:
            self._peer = source
        self.port.send(stun.success(check, source, self._password), source)
