"""The checks by which a browser finds its way to an ICE-lite agent (RFC 8489, RFC 8445)."""

import hmac
import struct
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from ipaddress import ip_address

from kopis.protocols.rtp import BadPacket

__all__ = ["Check", "read_check", "success"]

_HEADER = struct.Struct("!HH4s12s")
_ATTRIBUTE = struct.Struct("!HH")
_COOKIE = bytes.fromhex("2112A442")
_BINDING_REQUEST, _BINDING_SUCCESS = 0x0001, 0x0101
_USERNAME, _INTEGRITY, _XOR_MAPPED_ADDRESS, _USE_CANDIDATE, _FINGERPRINT = 0x06, 0x08, 0x20, 0x25, 0x8028
_FAMILIES = {4: 1, 6: 2}


@dataclass(frozen=True, slots=True)
class Check:
    """A binding request. One that nominates chooses the path that it came by."""

    transaction: bytes
    username: bytes
    nominates: bool


def read_check(data: bytes, password: str) -> Check:
    """Only of a request that is signed with the password. What follows the signature is ignored (14.5)."""
    if len(data) < _HEADER.size:
        raise BadPacket("The STUN message is cut short.")
    kind, length, cookie, transaction = _HEADER.unpack_from(data)
    if (kind, length, cookie) != (_BINDING_REQUEST, len(data) - _HEADER.size, _COOKIE):
        raise BadPacket("It is not a STUN binding request.")
    signed: dict[int, bytes] = {}
    for start, attribute, value in _attributes(data):
        if attribute == _INTEGRITY and hmac.compare_digest(value, _signature(data[:start], password)):
            return Check(transaction, signed.get(_USERNAME, b""), _USE_CANDIDATE in signed)
        signed.setdefault(attribute, value)
    raise BadPacket("The STUN request is not signed with the password.")


def success(check: Check, source: tuple[str, int], password: str) -> bytes:
    """Tells the browser where its request came from (14.2)."""
    host = ip_address(source[0])
    mask = _COOKIE[:2] + _COOKIE + check.transaction
    masked = bytes(a ^ b for a, b in zip(source[1].to_bytes(2) + host.packed, mask, strict=False))
    message = _HEADER.pack(_BINDING_SUCCESS, 0, _COOKIE, check.transaction)
    message = _with(message, _XOR_MAPPED_ADDRESS, _FAMILIES[host.version].to_bytes(2) + masked)
    message = _with(message, _INTEGRITY, _signature(message, password))
    return _with(message, _FINGERPRINT, (zlib.crc32(_counting(message, 4)) ^ 0x5354554E).to_bytes(4))


def _attributes(data: bytes) -> Iterator[tuple[int, int, bytes]]:
    start = _HEADER.size
    while (body := start + _ATTRIBUTE.size) <= len(data):
        attribute, length = _ATTRIBUTE.unpack_from(data, start)
        yield start, attribute, data[body : body + length]
        start = body + length + -length % 4


def _signature(message: bytes, password: str) -> bytes:
    return hmac.digest(password.encode(), _counting(message, 20), "sha1")


def _with(message: bytes, attribute: int, value: bytes) -> bytes:
    return _counting(message, len(value)) + _ATTRIBUTE.pack(attribute, len(value)) + value


def _counting(message: bytes, value_length: int) -> bytes:
    """With a length that already counts the next attribute, as the signature and the checksum ask."""
    length = len(message) - _HEADER.size + _ATTRIBUTE.size + value_length
    return message[:2] + (length % 2**16).to_bytes(2) + message[4:]
