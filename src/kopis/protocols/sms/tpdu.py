"""Short messages as a modem carries them in PDU mode (3GPP TS 23.040, 9.2.2; TS 27.005, 3.1).

Each begins with the address of the SMS centre, which is left to the SIM.
"""

from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta, timezone

from kopis.errors import KopisError
from kopis.protocols.smpp import Outcome
from kopis.protocols.sms import alphabets
from kopis.protocols.sms.alphabets import Alphabet, DefaultAlphabet
from kopis.protocols.sms.numbers import normal_number
from kopis.protocols.sms.parts import Part, fill_bits, header_of, marked_part

# The first octet (9.2.3.1 to 9.2.3.23).
_KIND, _DELIVER, _SUBMIT, _REPORT = 0x03, 0x00, 0x01, 0x02
_RELATIVE_VALIDITY, _WANTS_REPORT, _HAS_HEADER = 0x10, 0x20, 0x40
# The type of an address (9.1.2.5).
_TYPE, _INTERNATIONAL, _LETTERS = 0x70, 0x10, 0x50
_DIGITS = "0123456789*#abc"
_SIM_CENTRE = b"\0"


class BadPdu(KopisError):
    """It is cut off, or of a kind that a phone does not receive."""


@dataclass(frozen=True, slots=True)
class Delivery:
    """SMS-DELIVER. `sent_at` is by the SMS centre's clock, unless that wrote no real time."""

    sender: str
    part: Part
    sent_at: datetime | None


@dataclass(frozen=True, slots=True)
class Report:
    """SMS-STATUS-REPORT. `reference` is the one that the modem gave when it sent the part."""

    reference: int
    recipient: str
    outcome: Outcome


def write_submit(part: Part, recipient: str, *, valid_for: timedelta, wants_report: bool = True) -> bytes:
    """SMS-SUBMIT. `AT+CMGS` takes its length less one."""
    header = header_of(part)
    first = _SUBMIT | _RELATIVE_VALIDITY | _WANTS_REPORT * wants_report | _HAS_HEADER * bool(header)
    coding, length, data = user_data(part)
    fields = bytes([0, coding, _validity(valid_for), length])
    return _SIM_CENTRE + bytes([first, 0]) + write_address(recipient) + fields + data


def user_data(part: Part) -> tuple[int, int, bytes]:
    """The coding scheme, the length and the bytes, with the header of a long text (9.2.3.16)."""
    header = header_of(part)
    if part.alphabet is not Alphabet.GSM:
        return 8, len(header + part.data), header + part.data
    fill = fill_bits(header)
    bits = sum(septet << fill + 7 * place for place, septet in enumerate(part.data))
    packed = bits.to_bytes((fill + 7 * len(part.data) + 7) // 8, "little")
    return 0, (8 * len(header) + fill) // 7 + len(part.data), header + packed


def write_address(number: str) -> bytes:
    digits = number.removeprefix("+")
    even = digits + "F" * (len(digits) % 2)
    swapped = "".join(even[at + 1] + even[at] for at in range(0, len(even), 2))
    return bytes([len(digits), 0x91 if number.startswith("+") else 0x81]) + bytes.fromhex(swapped)


def read(pdu: bytes) -> Delivery | Report:
    fields = Fields(pdu)
    fields.octets(fields.octet())
    first = fields.octet()
    if first & _KIND == _REPORT:
        reference, recipient = fields.octet(), fields.address()
        fields.octets(14)  # when the centre took it, and when it was settled
        return Report(reference, recipient, _outcome(fields.octet()))
    if first & _KIND != _DELIVER:
        raise BadPdu("it is not a received text")
    sender, _protocol, coding = fields.address(), fields.octet(), fields.octet()
    sent_at = _time(fields.octets(7))
    return Delivery(sender, fields.part(coding, has_header=bool(first & _HAS_HEADER)), sent_at)


class Fields:
    def __init__(self, pdu: bytes) -> None:
        self._rest = pdu

    def octet(self) -> int:
        return self.octets(1)[0]

    def octets(self, count: int) -> bytes:
        if count > len(self._rest):
            raise BadPdu("it ends before its fields do")
        taken, self._rest = self._rest[:count], self._rest[count:]
        return taken

    def address(self) -> str:
        length, kind = self.octet(), self.octet() & _TYPE
        value = self.octets((length + 1) // 2)
        if kind == _LETTERS:
            return alphabets.decode(_septets(value, 0, length * 4 // 7), Alphabet.GSM)
        halves = [half for octet in value for half in (octet & 15, octet >> 4)][:length]
        digits = "".join(_DIGITS[half] for half in halves if half < 15)
        return normal_number(digits, international=kind == _INTERNATIONAL)

    def part(self, coding: int, *, has_header: bool) -> Part:
        """What there is of user data that is cut off is kept: it may name the place."""
        length, data = self.octet(), self._rest
        header = data[: data[0] + 1] if has_header and data else b""
        # Below 0x10 too, these are the coding groups of TS 23.038, not SMPP's codings.
        alphabet = alphabets.alphabet_of(coding | 0x10 if coding < 0x10 else coding, DefaultAlphabet.GSM)
        if alphabet is not Alphabet.GSM:
            return marked_part(header, data[len(header) : length], alphabet)
        start = 8 * len(header) + fill_bits(header)
        return marked_part(header, _septets(data, start, length - start // 7), alphabet)


def _septets(data: bytes, start: int, count: int) -> bytes:
    bits = int.from_bytes(data, "little") >> start
    return bytes(bits >> 7 * place & 0x7F for place in range(min(count, (8 * len(data) - start) // 7)))


def _time(stamp: bytes) -> datetime | None:
    """9.2.3.11: swapped digits, and then quarters of an hour with their sign in bit 3."""
    year, month, day, hour, minute, second = (10 * (octet & 15) + (octet >> 4) for octet in stamp[:6])
    quarters = (10 * (stamp[6] & 7) + (stamp[6] >> 4)) * (-1 if stamp[6] & 8 else 1)
    with suppress(ValueError):
        zone = timezone(timedelta(minutes=15 * quarters))
        return datetime(2000 + year, month, day, hour, minute, second, tzinfo=zone)
    return None


def _outcome(status: int) -> Outcome:
    """9.2.3.15. With 1 and 2 the centre is done, but does not know that the phone has it."""
    if status == 0:
        return Outcome.DELIVERED
    return Outcome.ON_THE_WAY if status < 0x40 else Outcome.FAILED


def _validity(period: timedelta) -> int:
    """9.2.3.12.1, rounded up, and at most a day."""
    minutes = max(1, -(-period // timedelta(minutes=1)))
    return -(-minutes // 5) - 1 if minutes <= 720 else min(143 - (720 - minutes) // 30, 167)
