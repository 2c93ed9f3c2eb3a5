"""The envelope of every SMPP message, and cutting a stream into such envelopes (SMPP 3.4, 3.2)."""

import struct
from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum

from kopis.errors import KopisError

_HEADER = struct.Struct(">IIII")
_RESPONSE = 0x8000_0000
# A full `message_payload` of 64 KiB, with room for every other field.
MAX_LENGTH = 70_000


class SmppError(KopisError):
    """The bytes are not SMPP."""


class Command(IntEnum):
    """5.1.2.1. A response is its request's number with the top bit set."""

    GENERIC_NACK = 0x8000_0000
    SUBMIT_SM = 0x04
    DELIVER_SM = 0x05
    UNBIND = 0x06
    BIND_TRANSCEIVER = 0x09
    ENQUIRE_LINK = 0x15
    ALERT_NOTIFICATION = 0x102
    DATA_SM = 0x103


class Status(IntEnum):
    """5.1.3."""

    OK = 0x00
    INVALID_COMMAND = 0x03
    NOT_BOUND = 0x04
    ALREADY_BOUND = 0x05
    SYSTEM_ERROR = 0x08
    INVALID_SOURCE = 0x0A
    INVALID_DESTINATION = 0x0B
    BIND_FAILED = 0x0D
    INVALID_PASSWORD = 0x0E
    INVALID_SYSTEM_ID = 0x0F
    QUEUE_FULL = 0x14
    THROTTLED = 0x58
    TRY_LATER = 0x64


def status_name(status: int) -> str:
    try:
        return f"{Status(status).name.lower().replace('_', ' ')} (0x{status:02X})"
    except ValueError:
        return f"status 0x{status:02X}"


@dataclass(frozen=True, slots=True)
class Pdu:
    """The body stays bytes, so that one which can't be read can still be stored and answered."""

    command: int
    sequence: int
    body: bytes = b""
    status: int = Status.OK

    @property
    def is_response(self) -> bool:
        return bool(self.command & _RESPONSE)

    def response(self, body: bytes = b"", status: int = Status.OK) -> "Pdu":
        return Pdu(self.command | _RESPONSE, self.sequence, body, status)

    def __bytes__(self) -> bytes:
        length = _HEADER.size + len(self.body)
        return _HEADER.pack(length, self.command, self.status, self.sequence) + self.body


class Framer:
    """Takes a stream in pieces of any size."""

    def __init__(self) -> None:
        self._buffer = bytearray()

    def feed(self, data: bytes) -> Iterator[Pdu]:
        """Yields the whole PDUs so far. An absurd length raises: such a stream has no next frame."""
        self._buffer += data
        return self._whole_pdus()

    def _whole_pdus(self) -> Iterator[Pdu]:
        while len(self._buffer) >= 4:
            length = int.from_bytes(self._buffer[:4])
            if not _HEADER.size <= length <= MAX_LENGTH:
                raise SmppError(f"a PDU claims {length} bytes; {_HEADER.size} to {MAX_LENGTH} are allowed")
            if len(self._buffer) < length:
                return
            _, command, status, sequence = _HEADER.unpack_from(self._buffer)
            body = bytes(self._buffer[_HEADER.size : length])
            del self._buffer[:length]
            yield Pdu(command, sequence, body, status)
