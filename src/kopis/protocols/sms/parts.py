"""Long messages as parts, and parts as SMPP carries them (3GPP TS 23.040, 9.2.3.24)."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby

from kopis.errors import KopisError
from kopis.protocols.smpp import Address, ShortMessage, Tag
from kopis.protocols.sms import alphabets
from kopis.protocols.sms.alphabets import Alphabet, DefaultAlphabet

GAP = "[…]"
MAX_PARTS = 255
_JOINED_8, _JOINED_16, _PORT_8, _PORT_16 = 0x00, 0x08, 0x04, 0x05
# Bytes in a message that goes alone, and in one part of several.
_ROOM = {Alphabet.GSM: (160, 153), Alphabet.UCS2: (140, 134)}
LONGEST_TEXT = MAX_PARTS * _ROOM[Alphabet.GSM][1]


class UnsendableText(KopisError):
    """The text is empty, or longer than 255 parts."""


@dataclass(frozen=True, slots=True)
class Part:
    """Bytes, not text: a character may be cut between two parts."""

    data: bytes
    alphabet: Alphabet
    reference: int = 0
    total: int = 1
    index: int = 1
    port: int | None = None


def split(text: str, reference: int = 0) -> list[Part]:
    if not text.strip():
        raise UnsendableText("an empty text is not sent")
    if len(text) > LONGEST_TEXT:
        raise UnsendableText(f"the text has {len(text):,} characters, and needs over {MAX_PARTS} parts")
    data, alphabet = alphabets.encode(text)
    alone, joined = _ROOM[alphabet]
    if len(data) <= alone:
        return [Part(data, alphabet)]
    pieces = list(_cut(data, alphabet, joined))
    if len(pieces) > MAX_PARTS:
        raise UnsendableText(f"the text needs {len(pieces)} parts; {MAX_PARTS} are possible")
    return [Part(piece, alphabet, reference % 256, len(pieces), i) for i, piece in enumerate(pieces, 1)]


def _cut(data: bytes, alphabet: Alphabet, room: int) -> Iterator[bytes]:
    """Never inside a character, since a phone may show each part alone."""
    while data:
        piece = data[:room]
        if alphabet is Alphabet.GSM and piece[-1] == alphabets.ESCAPE:
            piece = piece[:-1]
        elif alphabet is Alphabet.UCS2 and 0xD8 <= piece[-2] <= 0xDB:
            piece = piece[:-2]
        yield piece
        data = data[len(piece) :]


def join(parts: Iterable[Part]) -> str:
    """The text of one message's parts, in any order. Each run of missing parts shows as `GAP`."""
    by_index = {part.index: part for part in parts}
    total = max(part.total for part in by_index.values())
    slots = [by_index.get(index) for index in range(1, total + 1)]
    return "".join(
        alphabets.decode(b"".join(part.data for part in run if part), alphabet) if alphabet else GAP
        for alphabet, run in groupby(slots, key=lambda part: part.alphabet if part else None)
    )


def read_part(message: ShortMessage, default: DefaultAlphabet = DefaultAlphabet.GSM) -> Part:
    """Never fails: a part whose marks make no sense stands as a message of its own."""
    data, header = message.data, b""
    if message.has_header and data and data[0] < len(data):
        header, data = data[: data[0] + 1], data[data[0] + 1 :]
    elements = _elements(header)
    ports = elements.get(_PORT_16) or elements.get(_PORT_8)
    port = int.from_bytes(ports[: len(ports) // 2]) if ports else message.number(Tag.DESTINATION_PORT)
    alphabet = alphabets.alphabet_of(message.data_coding, default)
    if port is not None and data.startswith((alphabets.PACKED_AML, alphabets.PACKED_AML_HIGH_BIT_FIRST)):
        alphabet = Alphabet.BINARY  # whatever the operator has labelled it
    elif alphabet is Alphabet.GSM and default is DefaultAlphabet.PACKED_GSM:
        data = alphabets.unpack(data, fill_bits(header))

    marks = elements.get(_JOINED_16) or elements.get(_JOINED_8) or b""
    if len(marks) in (3, 4):
        reference, total, index = int.from_bytes(marks[:-2]), marks[-2], marks[-1]
    else:
        tags = (Tag.SAR_REFERENCE, Tag.SAR_TOTAL, Tag.SAR_INDEX)
        reference, total, index = (message.number(tag) or 0 for tag in tags)
    if not 1 <= index <= total <= MAX_PARTS:
        return Part(data, alphabet, port=port)
    return Part(data, alphabet, reference % 0x10000, total, index, port)


def write_part(
    part: Part,
    sender: str,
    recipient: str,
    default: DefaultAlphabet = DefaultAlphabet.GSM,
    *,
    wants_receipt: bool = False,
) -> ShortMessage:
    """A part that `split` made, in the form that the operator expects."""
    header, data = header_of(part), part.data
    if part.alphabet is Alphabet.GSM and default is DefaultAlphabet.PACKED_GSM:
        data = alphabets.pack(data, fill_bits(header))
    elif part.alphabet is Alphabet.GSM and default is DefaultAlphabet.LATIN1:
        data = alphabets.decode(data, Alphabet.GSM).replace("€", "EUR").encode("latin-1", "replace")
    return ShortMessage(
        Address.of(sender),
        Address.of(recipient),
        header + data,
        data_coding=8 if part.alphabet is Alphabet.UCS2 else 0,
        esm_class=ShortMessage.HAS_HEADER if header else 0,
        wants_receipt=wants_receipt,
    )


def header_of(part: Part) -> bytes:
    return bytes([5, _JOINED_8, 3, part.reference, part.total, part.index]) if part.total > 1 else b""


def marked_part(header: bytes, data: bytes, alphabet: Alphabet) -> Part:
    """With the marks of a long text, if its header has any that make sense."""
    elements = _elements(header)
    marks = elements.get(_JOINED_16) or elements.get(_JOINED_8) or b""
    if len(marks) in (3, 4) and 1 <= marks[-1] <= marks[-2]:
        return Part(data, alphabet, int.from_bytes(marks[:-2]), marks[-2], marks[-1])
    return Part(data, alphabet)


def _elements(header: bytes) -> dict[int, bytes]:
    elements, position = {}, 1
    while position + 2 <= len(header):
        end = position + 2 + header[position + 1]
        elements[header[position]] = header[position + 2 : end]
        position = end
    return elements


def fill_bits(header: bytes) -> int:
    """Packed text starts on the next septet after the header."""
    return -len(header) * 8 % 7
