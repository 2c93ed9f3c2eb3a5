"""The bodies of binds and short messages (SMPP 3.4, 4.1, 4.4, 4.6 and 4.7)."""

import struct
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Self

from kopis.protocols.smpp.pdu import Command, SmppError

_VERSION = 0x34


class Tag(IntEnum):
    """Optional fields (5.3.2)."""

    RECEIPTED_MESSAGE_ID = 0x001E
    DESTINATION_PORT = 0x020B
    SAR_REFERENCE = 0x020C
    SAR_TOTAL = 0x020E
    SAR_INDEX = 0x020F
    MESSAGE_PAYLOAD = 0x0424
    MESSAGE_STATE = 0x0427


class _Fields:
    def __init__(self, body: bytes) -> None:
        self._rest = body

    def octet(self) -> int:
        if not self._rest:
            raise SmppError("the PDU ends before its mandatory fields do")
        return self.octets(1)[0]

    def octets(self, count: int) -> bytes:
        taken, self._rest = self._rest[:count], self._rest[count:]
        return taken

    def string(self) -> str:
        text, _, self._rest = self._rest.partition(b"\0")
        return text.decode("latin-1")

    def address(self) -> "Address":
        ton, npi = self.octet(), self.octet()
        return Address(self.string(), ton, npi)

    def options(self) -> dict[int, bytes]:
        """Keeps what there is of a cut-off field: it may hold the text."""
        if not _tiles(self._rest) and self._rest.startswith(b"\0") and _tiles(self._rest[1:]):
            self.octet()  # some centres end the text with a zero that its length leaves out
        options: dict[int, bytes] = {}
        while len(self._rest) >= 4:
            tag, length = struct.unpack(">HH", self.octets(4))
            options.setdefault(tag, self.octets(length))
        return options


def _tiles(options: bytes) -> bool:
    """Whether the bytes are a run of whole optional fields."""
    position = 0
    while position + 4 <= len(options):
        position += 4 + int.from_bytes(options[position + 2 : position + 4])
    return position == len(options)


def _string(text: str) -> bytes:
    return text.encode("latin-1", "replace") + b"\0"


@dataclass(frozen=True, slots=True)
class Address:
    """A number with its type and numbering plan (5.2.5, 5.2.6)."""

    digits: str
    ton: int = 0
    npi: int = 0

    @classmethod
    def of(cls, number: str) -> Self:
        """From `+420601000001`, a short number such as `112`, or a name such as `TCTV112`."""
        if number.startswith("+"):
            return cls(number[1:], ton=1, npi=1)
        return cls(number, ton=0, npi=1) if number.isdigit() else cls(number, ton=5, npi=0)

    @property
    def is_international(self) -> bool:
        return self.ton == 1

    def __bytes__(self) -> bytes:
        return bytes([self.ton, self.npi]) + _string(self.digits)


@dataclass(frozen=True, slots=True)
class Bind:
    system_id: str
    password: str = field(repr=False)
    system_type: str = ""

    @classmethod
    def read(cls, body: bytes) -> Self:
        fields = _Fields(body)
        return cls(fields.string(), fields.string(), fields.string())

    def __bytes__(self) -> bytes:
        names = _string(self.system_id) + _string(self.password) + _string(self.system_type)
        return names + bytes([_VERSION]) + bytes(Address(""))


@dataclass(frozen=True, slots=True)
class ShortMessage:
    """The body of `submit_sm`, `deliver_sm` or `data_sm`."""

    source: Address
    destination: Address
    data: bytes
    data_coding: int = 0
    esm_class: int = 0
    wants_receipt: bool = False
    options: Mapping[int, bytes] = field(default_factory=dict)

    # Bits of `esm_class` (5.2.12).
    RECEIPT = 0x04
    HAS_HEADER = 0x40

    @classmethod
    def read(cls, body: bytes, command: int = Command.DELIVER_SM) -> Self:
        fields = _Fields(body)
        fields.string()  # service type
        source, destination, esm_class = fields.address(), fields.address(), fields.octet()
        if command == Command.DATA_SM:
            receipt, coding, data = fields.octet(), fields.octet(), b""
        else:
            fields.octets(2)  # protocol, priority
            fields.string()  # scheduled time
            fields.string()  # validity
            receipt, _replace, coding, _canned, length = (fields.octet() for _ in range(5))
            data = fields.octets(length)
        options = fields.options()
        data = options.pop(Tag.MESSAGE_PAYLOAD, b"") or data
        return cls(source, destination, data, coding, esm_class, bool(receipt & 1), options)

    @property
    def has_header(self) -> bool:
        return bool(self.esm_class & self.HAS_HEADER)

    @property
    def is_receipt(self) -> bool:
        """A final receipt or an intermediate notice. The text never decides: a person can type one."""
        return self.esm_class & 0x3C in (self.RECEIPT, 0x20)

    def number(self, tag: Tag) -> int | None:
        value = self.options.get(tag)
        return int.from_bytes(value) if value else None

    def __bytes__(self) -> bytes:
        """As the body of `submit_sm` or `deliver_sm`."""
        data, options = self.data, dict(self.options)
        if len(data) > 254:
            data, options[Tag.MESSAGE_PAYLOAD] = b"", data
        return b"".join(
            [
                _string(""),
                bytes(self.source),
                bytes(self.destination),
                bytes([self.esm_class, 0, 0]),
                _string("") * 2,
                bytes([self.wants_receipt, 0, self.data_coding, 0, len(data)]),
                data,
                *(struct.pack(">HH", tag, len(value)) + value for tag, value in options.items()),
            ]
        )


def source_digits(body: bytes) -> str:
    """The sender of a short message, without reading the rest. Never fails."""
    start = body.find(0) + 3
    return body[start : body.find(0, start)].decode("latin-1")


def message_id_body(message_id: str = "") -> bytes:
    """The body of the response to a short message or a bind."""
    return _string(message_id)


def read_message_id(body: bytes) -> str:
    return _Fields(body).string()
