"""Which alphabet a message is in, and its bytes as text (3GPP TS 23.038)."""

import codecs
import re
from enum import StrEnum

import gsm0338

from kopis._accents import unaccented

_GSM = gsm0338.Codec()
ESCAPE = 0x1B
# How an AML data SMS starts: `A"ML`, packed.
PACKED_AML = bytes.fromhex("415193d9")
PACKED_AML_HIGH_BIT_FIRST = bytes.fromhex("828a6cc7")
# Fewer bytes than these could be letters by chance.
_PLAIN = re.compile(rb"[\x20-\x7e\r\n]{4,}")
_TYPOGRAPHY = str.maketrans("„“”‚‘’–—\u00a0\t", "\"\"\"'''--  ") | {ord("…"): "..."}


class Alphabet(StrEnum):
    GSM = "gsm"  # one septet a byte
    LATIN1 = "latin-1"
    CYRILLIC = "iso8859-5"
    HEBREW = "iso8859-8"
    UCS2 = "utf-16-be"
    BINARY = "binary"


class DefaultAlphabet(StrEnum):
    """What an operator means by `data_coding` 0."""

    GSM = "gsm"
    PACKED_GSM = "packed-gsm"
    LATIN1 = "latin-1"


_SMPP_CODINGS = {
    1: Alphabet.LATIN1,
    2: Alphabet.BINARY,
    3: Alphabet.LATIN1,
    4: Alphabet.BINARY,
    6: Alphabet.CYRILLIC,
    7: Alphabet.HEBREW,
    8: Alphabet.UCS2,
}


def alphabet_of(data_coding: int, default: DefaultAlphabet) -> Alphabet:
    """SMPP 3.4, 5.2.19 up to 0x0F; above that, the coding groups of TS 23.038, clause 4."""
    if data_coding == 0 and default is DefaultAlphabet.LATIN1:
        return Alphabet.LATIN1
    if data_coding < 0x10:
        return _SMPP_CODINGS.get(data_coding, Alphabet.GSM)
    if data_coding < 0x80:
        return (Alphabet.GSM, Alphabet.BINARY, Alphabet.UCS2, Alphabet.GSM)[data_coding >> 2 & 3]
    if data_coding >= 0xF0:
        return Alphabet.BINARY if data_coding & 4 else Alphabet.GSM
    return Alphabet.UCS2 if data_coding >= 0xE0 else Alphabet.GSM


def decode(data: bytes, alphabet: Alphabet) -> str:
    """Never fails. What is not text comes back in hexadecimal, for a person to look at."""
    if alphabet is Alphabet.BINARY:
        return data.decode() if _PLAIN.fullmatch(data) else f"[{data.hex(' ')}]"
    if alphabet is Alphabet.UCS2:
        order = "utf-16-le" if data.startswith(codecs.BOM_UTF16_LE) else alphabet
        whole = data.removesuffix(b"\0") if len(data) % 2 else data
        text = whole.decode(order, "replace").replace("\ufeff", "")  # each part may have its own mark
    elif alphabet in (Alphabet.GSM, Alphabet.LATIN1) and (relabelled := _mislabelled(data)):
        text = relabelled
    elif alphabet is Alphabet.GSM:
        text = _decode_gsm(data) if data.isascii() else data.decode("latin-1")
    else:
        text = data.decode(alphabet, "replace")
    return text.rstrip("\0").replace("\0", "\ufffd")


def _mislabelled(data: bytes) -> str | None:
    """The text, if a one-byte alphabet's label is plainly wrong."""
    high_bytes = data[::2]
    if len(data) >= 6 and len(data) % 2 == 0 and max(high_bytes) <= 4 and min(data[1::2]) > 4:
        return data.decode(Alphabet.UCS2)
    if not data.isascii():
        try:
            return data.decode("utf-8")
        except UnicodeDecodeError:
            pass
    return None


def _decode_gsm(septets: bytes) -> str:
    plain, *escaped = septets.split(bytes([ESCAPE]))
    text = str(_GSM.decode(plain)[0])
    for run in escaped:
        try:
            text += _GSM.decode(bytes([ESCAPE]) + run)[0] if run else " "
        except UnicodeDecodeError:
            text += _GSM.decode(run)[0]  # an unknown escape shows the plain character (6.2.1.1)
    return text


def encode(text: str) -> tuple[bytes, Alphabet]:
    if "\x1b" not in text:
        try:
            # Character by character: the codec's time grows with the square of a text's length.
            septets = {character: _GSM.encode(character)[0] for character in set(text)}
            return b"".join(map(septets.__getitem__, text)), Alphabet.GSM
        except UnicodeEncodeError:
            pass
    return text.encode(Alphabet.UCS2, "replace"), Alphabet.UCS2


def without_accents(text: str) -> str:
    """The text in GSM's alphabet if every character has a stand-in there, and otherwise unchanged."""
    plain = unaccented(text.translate(_TYPOGRAPHY), "NFD")
    return plain if encode(plain)[1] is Alphabet.GSM else text


def unpack(data: bytes, fill_bits: int = 0) -> bytes:
    """Seven-bit characters from their packed form (6.1.2.1)."""
    count, spare = divmod(max(len(data) * 8 - fill_bits, 0), 7)
    padded = data + b"\0"
    starts = range(fill_bits, fill_bits + 7 * count, 7)
    septets = bytes(int.from_bytes(padded[at // 8 : at // 8 + 2], "little") >> at % 8 & 0x7F for at in starts)
    # Seven spare bits look like one more character; senders fill them with zeros or a CR (6.1.2.3.1).
    return septets[:-1] if spare == 0 and septets[-1:] in (b"\0", b"\r") else septets


def unpack_high_bit_first(data: bytes) -> bytes:
    """As some phones pack AML, against the standard."""
    bits = "".join(f"{byte:08b}" for byte in data)
    return bytes(int(bits[at : at + 7], 2) for at in range(0, len(bits) - 6, 7))


def pack(septets: bytes, fill_bits: int = 0) -> bytes:
    if (fill_bits + 7 * len(septets)) % 8 == 1:
        septets += b"\r"
    bits = sum(septet << fill_bits + 7 * place for place, septet in enumerate(septets))
    return bits.to_bytes((fill_bits + 7 * len(septets) + 7) // 8, "little")
