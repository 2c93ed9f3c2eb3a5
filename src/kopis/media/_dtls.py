"""The handshake that gives a browser's leg its keys (DTLS-SRTP, RFC 5764)."""

from contextlib import suppress
from datetime import UTC, datetime, timedelta

from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import Encoding
from OpenSSL import SSL
from pylibsrtp import Policy, Session

from kopis.protocols.rtp import BadPacket
from kopis.protocols.webrtc import Offer

_PROFILE = b"SRTP_AES128_CM_SHA1_80"
_KEY, _SALT = 16, 14
_MTU = 1200
_RECORD_HEADER = 13


class Identity:
    """A certificate signed by itself. The browser knows it by the fingerprint in the answer."""

    def __init__(self) -> None:
        key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
        name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, "kopis")])
        certificate = (
            x509.CertificateBuilder(name, name, key.public_key(), x509.random_serial_number())
            .not_valid_before(now - timedelta(days=1))
            .not_valid_after(now + timedelta(days=3650))
            .sign(key, hashes.SHA256())
        )
        self.certificate = certificate.public_bytes(Encoding.DER)
        self.context = SSL.Context(SSL.DTLS_SERVER_METHOD)
        self.context.use_certificate(certificate)
        self.context.use_privatekey(key)
        self.context.set_cipher_list(b"ECDHE+AESGCM:ECDHE+CHACHA20")
        self.context.set_tlsext_use_srtp(_PROFILE)
        self.context.set_options(SSL.OP_NO_QUERY_MTU | SSL.OP_NO_TICKET)
        # The browser's is signed by itself too. Its fingerprint is checked before any key is used.
        self.context.set_verify(SSL.VERIFY_PEER | SSL.VERIFY_FAIL_IF_NO_PEER_CERT, lambda *_: True)


class Dtls:
    """The passive end. `inward` and `outward` are there from the handshake until either end closes."""

    def __init__(self, identity: Identity, offer: Offer) -> None:
        self._offer = offer
        self._connection = SSL.Connection(identity.context)
        self._connection.set_ciphertext_mtu(_MTU)
        self._connection.set_accept_state()
        self._is_shaking_hands = True
        self.inward: Session | None = None
        self.outward: Session | None = None

    def receive(self, data: bytes) -> list[bytes]:
        """Gives the datagrams to send."""
        self._connection.bio_write(data)
        try:
            if self._is_shaking_hands:
                self._connection.do_handshake()
                self._is_shaking_hands = False
                self._take_keys()
            else:
                self._connection.recv(_MTU)  # repeats our last flight if it was lost
        except SSL.ZeroReturnError:
            self.inward = self.outward = None
        except SSL.WantReadError:
            pass  # the rest of the flight is on its way
        return self._written()

    def tick(self) -> list[bytes]:
        """Gives a flight again that has had no answer (RFC 6347, 4.2.4)."""
        if self._is_shaking_hands and self._connection.DTLSv1_handle_timeout():
            return self._written()
        return []

    def _take_keys(self) -> None:
        certificate = self._connection.get_peer_certificate(as_cryptography=True)
        if not certificate or not self._offer.names(certificate.public_bytes(Encoding.DER)):
            raise BadPacket("The browser's certificate is not the one in its offer.")
        if self._connection.get_selected_srtp_profile() != _PROFILE:
            raise BadPacket("The browser agreed on no cipher for the sound.")
        material = self._connection.export_keying_material(b"EXTRACTOR-dtls_srtp", 2 * (_KEY + _SALT))
        keys, salts = material[: 2 * _KEY], material[2 * _KEY :]  # in each, the client's comes first (4.2)
        self.inward = Session(Policy(keys[:_KEY] + salts[:_SALT], Policy.SSRC_ANY_INBOUND))
        self.outward = Session(Policy(keys[_KEY:] + salts[_SALT:], Policy.SSRC_ANY_OUTBOUND))

    def _written(self) -> list[bytes]:
        """OpenSSL's buffer runs the records together, and none may span two datagrams (RFC 6347, 4.1.1)."""
        written, datagrams = b"", list[bytes]()
        with suppress(SSL.WantReadError):
            written = self._connection.bio_read(2**16)
        while written:
            end = _RECORD_HEADER + int.from_bytes(written[_RECORD_HEADER - 2 : _RECORD_HEADER])
            if not datagrams or len(datagrams[-1]) + end > _MTU:
                datagrams.append(b"")
            datagrams[-1] += written[:end]
            written = written[end:]
        return datagrams
