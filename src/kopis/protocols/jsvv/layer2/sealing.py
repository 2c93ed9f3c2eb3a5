"""A message on the air: two open bytes, the ciphertext of 4.3.2, and a MAC over both."""

import hmac
import struct
from collections.abc import Iterable
from dataclasses import replace

from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes
from cryptography.hazmat.primitives.padding import PKCS7

from kopis.errors import KopisError
from kopis.protocols.jsvv import AddressType, NotEncodable
from kopis.protocols.jsvv.layer2 import from_centre, from_controller
from kopis.protocols.jsvv.layer2.messages import FromCentre, FromController, Recipients, Unreadable
from kopis.protocols.jsvv.service import KeyPair
from kopis.protocols.jsvv.service.settings import within

_FROM_CENTRE, _FROM_CONTROLLER = 0x10, 0x11  # version 1, and the direction
_LISTED = 0x40  # a kind of its own, so that a controller that knows no lists does nothing
_BLOCK = 16
_MAC_LENGTH = 16
_MAC_LABEL = b"Kopis layer 2 MAC"

# With a zero IV, it is the counter and the time in the first block that make every ciphertext differ.
_CENTRE_HEAD = struct.Struct(">IQBHBB")
_CONTROLLER_HEAD = struct.Struct(">IQHBI")
_UNREADABLE = (ValueError, KeyError, IndexError, struct.error)


class Rejected(KopisError):
    """A message that must have no effect."""


class NotForUs(Rejected):
    """It belongs to another network, or goes the other way."""


class Forged(Rejected):
    """Its MAC is wrong: it is forged, damaged or under another key."""


class Malformed(Rejected):
    """It is authentic, but not even its head can be read."""


def seal(message: FromCentre | FromController, network_id: int, keys: KeyPair) -> bytes:
    """The data of one DMR message. Seal at the moment of sending: an overtaken message is a repeat."""
    within("network number", network_id, 0, 99)
    if not keys.usable:
        raise NotEncodable("the factory's all-zero keys never work on the air")
    try:
        if isinstance(message, FromCentre):
            direction, key, plain = _FROM_CENTRE, keys.from_centre, _write_from_centre(message)
        else:
            direction, key, plain = _FROM_CONTROLLER, keys.to_centre, _write_from_controller(message)
    except struct.error as error:
        raise NotEncodable(f"a value does not fit its field on layer 2: {error}") from None
    padder, encryptor = PKCS7(8 * _BLOCK).padder(), _cipher(key).encryptor()
    sealed = bytes([direction, network_id]) + encryptor.update(padder.update(plain) + padder.finalize())
    return sealed + _mac(key, sealed)


def length_from_controller(data_bytes: int) -> int:
    """Of a controller's sealed message with this much data."""
    return 2 + ((_CONTROLLER_HEAD.size + data_bytes) // _BLOCK + 1) * _BLOCK + _MAC_LENGTH


def open_from_centre(data: bytes, network_id: int, keys: KeyPair) -> FromCentre:
    """Raises a kind of Rejected. The caller must still check the counter and the time."""
    try:
        plain = _unseal(data, _FROM_CENTRE, network_id, [keys.from_centre] if keys.usable else [])
        counter, time, centre, operator, kind, addressing = _CENTRE_HEAD.unpack_from(plain)
        address_type, count = divmod(addressing, 16)
        addresses = struct.unpack_from(f">{count}H", plain, _CENTRE_HEAD.size)
        to = Recipients(AddressType(address_type) if address_type else None, addresses)
    except _UNREADABLE:
        raise Malformed("The message's head can't be read.") from None
    message = FromCentre(counter, time, to, Unreadable(kind), centre, operator)
    try:
        data = plain[_CENTRE_HEAD.size + 2 * count :]
        if kind == _LISTED:
            kind, listed = data[0], struct.unpack_from(f">{data[1]}H", data, 2)
            if not listed:
                return message
            to, data = replace(to, listed=listed), data[2 + 2 * len(listed) :]
        return replace(message, to=to, body=from_centre.read(kind, data))
    except _UNREADABLE:
        return message


def open_from_controller(data: bytes, network_id: int, *keys: KeyPair) -> FromController:
    """Tries each pair, since controllers differ while keys are changed. Raises a kind of Rejected."""
    try:
        plain = _unseal(data, _FROM_CONTROLLER, network_id, [pair.to_centre for pair in keys if pair.usable])
        counter, time, address, kind, reference = _CONTROLLER_HEAD.unpack_from(plain)
    except _UNREADABLE:
        raise Malformed("The message's head can't be read.") from None
    message = FromController(counter, time, address, reference, Unreadable(kind))
    try:
        return replace(message, body=from_controller.read(kind, plain[_CONTROLLER_HEAD.size :]))
    except _UNREADABLE:
        return message


def _write_from_centre(message: FromCentre) -> bytes:
    kind, body = from_centre.write(message.body)
    if listed := message.to.listed:
        kind, body = _LISTED, struct.pack(f">BB{len(listed)}H", kind, len(listed), *listed) + body
    addresses = message.to.addresses
    addressing = (message.to.kind or 0) * 16 + len(addresses)
    head = _CENTRE_HEAD.pack(
        message.counter, message.time, message.centre, message.operator, kind, addressing
    )
    return head + struct.pack(f">{len(addresses)}H", *addresses) + body


def _write_from_controller(message: FromController) -> bytes:
    kind, body = from_controller.write(message.body)
    return (
        _CONTROLLER_HEAD.pack(message.counter, message.time, message.address, kind, message.reference) + body
    )


def _unseal(data: bytes, direction: int, network_id: int, keys: Iterable[bytes]) -> bytes:
    if (
        len(data) >= 2
        and data[0] in (_FROM_CENTRE, _FROM_CONTROLLER)
        and (*data[:2],) != (direction, network_id)
    ):
        raise NotForUs("The message belongs to another network, or goes the other way.")
    sealed, mac = data[:-_MAC_LENGTH], data[-_MAC_LENGTH:]
    for key in keys:
        if sealed[:1] == bytes([direction]) and hmac.compare_digest(mac, _mac(key, sealed)):
            decryptor, unpadder = _cipher(key).decryptor(), PKCS7(8 * _BLOCK).unpadder()
            return unpadder.update(decryptor.update(sealed[2:]) + decryptor.finalize()) + unpadder.finalize()
    raise Forged("The message is forged, damaged or under another key.")


def _cipher(key: bytes) -> Cipher[modes.CBC]:
    return Cipher(algorithms.AES256(key), modes.CBC(bytes(_BLOCK)))


def _mac(key: bytes, sealed: bytes) -> bytes:
    return hmac.digest(hmac.digest(key, _MAC_LABEL, "sha256"), sealed, "sha256")[:_MAC_LENGTH]
