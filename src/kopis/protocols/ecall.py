"""eCall's minimum set of data (EN 15722), versions 1 to 3, in unaligned PER (ITU-T X.691)."""

from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from enum import StrEnum

from kopis.errors import KopisError
from kopis.words import Words

__all__ = ["MOST_BYTES", "BadMsd", "Fuel", "Msd", "from_hex", "read"]

MOST_BYTES = 140
Position = tuple[float, float]

_VIN_SIGNS, _VIN_LENGTH = "0123456789ABCDEFGHJKLMNPRSTUVWXYZ", 17
_CLASSES = ("M1", "M2", "M3", "N1", "N2", "N3", *(f"L{number}e" for number in range(1, 8)))
_CLASSES_OF_3 = (*_CLASSES, "O", "R", "S", "T", "G", "SA", "SB", "SC", "SD", "other")
_IN_A_DEGREE, _IN_A_STEP = 3_600_000, 100  # milliarcseconds
_UNKNOWN_OCCUPANTS = 255

_CUT_OFF = Words("The eCall's data are cut off.", "Data eCallu jsou neúplná.")
_TOO_LONG = Words("An eCall's data have at most 140 bytes.", "Data eCallu mají nejvýše 140 bajtů.")
_NOT_HEX = Words(
    "An eCall's data must be pairs of hexadecimal digits.",
    "Data eCallu musí být dvojice šestnáctkových číslic.",
)
_VERSION = Words(
    "The eCall's data are of version {version}; Kopis reads 1 to 3.",
    "Data eCallu mají verzi {version}; Kopis čte verze 1 až 3.",
)


class BadMsd(KopisError):
    """These bytes are no minimum set of data."""


class Fuel(StrEnum):
    PETROL = "petrol"
    DIESEL = "diesel"
    CNG = "cng"
    LPG = "lpg"
    ELECTRIC = "electric"
    HYDROGEN = "hydrogen"
    OTHER = "other"


@dataclass(frozen=True, slots=True)
class Msd:
    """What the vehicle does not know, or gives out of range, is None."""

    version: int
    number: int
    """It counts the vehicle's messages for this event."""
    automatic: bool
    test: bool
    trusted: bool
    """The position is within 150 m, with a confidence of 95 %."""
    vehicle_class: str | None
    vin: str
    fuels: tuple[Fuel, ...]
    at: datetime | None
    position: Position | None
    direction: int | None
    """In degrees from the north."""
    earlier: tuple[Position, ...]
    """The latest first."""
    occupants: int | None
    additional: bytes | None = None
    """Such as on dangerous goods. It is not read, and is empty if it is damaged."""


class _Bits:
    def __init__(self, data: bytes) -> None:
        self._number, self._left = int.from_bytes(data), 8 * len(data)

    def take(self, count: int) -> int:
        if count > self._left:
            raise BadMsd(_CUT_OFF)
        self._left -= count
        return (self._number >> self._left) & ((1 << count) - 1)

    def flags(self, count: int) -> list[bool]:
        return [bool(self.take(1)) for _ in range(count)]

    def octets(self) -> bytes:
        length = self.take(15) if self.take(1) else self.take(7)
        return self.take(8 * length).to_bytes(length)

    def skip_extensions(self) -> None:
        for _ in filter(None, self.flags(self.take(7) + 1)):
            self.octets()


def from_hex(written: str) -> bytes:
    """With or without `0x`, and with spaces, colons or dashes between the bytes."""
    try:
        return bytes.fromhex(written.lower().replace("0x", "").translate(str.maketrans(":-,", "   ")))
    except ValueError:
        raise BadMsd(_NOT_HEX) from None


def read(data: bytes) -> Msd:
    """An in-band modem fills the data up to 140 bytes, so whatever follows them is ignored."""
    if len(data) > MOST_BYTES:
        raise BadMsd(_TOO_LONG)
    bits = _Bits(data)
    if (version := bits.take(8)) not in (1, 2, 3):
        raise BadMsd(_VERSION.fill(version=version))
    bits = _Bits(bits.octets()) if version > 1 else bits
    _is_message_extended, has_additional, is_extended = bits.flags(3)
    msd, additional = _structure(bits, version), b""
    if not has_additional:
        return msd
    with suppress(BadMsd):  # the position matters more
        if is_extended:
            bits.skip_extensions()
        _identifier, additional = bits.octets(), bits.octets()
    return replace(msd, additional=additional)


def _structure(bits: _Bits, version: int) -> Msd:
    steps = 2 if version == 3 else sum(bits.flags(2))
    has_occupants, number, (automatic, test, trusted) = bits.take(1), bits.take(8), bits.flags(3)
    vehicle_class = _vehicle_class(bits, version)
    vin = "".join(_VIN_SIGNS.ljust(64, "?")[bits.take(6)] for _ in range(_VIN_LENGTH))
    fuels, seconds = _fuels(bits, version), bits.take(32)
    track, direction = [(bits.take(32) - 2**31, bits.take(32) - 2**31)], 2 * bits.take(8)
    for _ in range(steps):  # each is a step from the one before
        north, east = (_IN_A_STEP * (bits.take(10) - 512) for _ in range(2))
        track.append((track[-1][0] + north, track[-1][1] + east))
    occupants = bits.take(8) if has_occupants else _UNKNOWN_OCCUPANTS
    position, *earlier = ((north / _IN_A_DEGREE, east / _IN_A_DEGREE) for north, east in track)
    is_known = any(position) and abs(position[0]) <= 90 and abs(position[1]) <= 180
    return Msd(
        version=version,
        number=number,
        automatic=automatic,
        test=test,
        trusted=trusted and is_known,
        vehicle_class=vehicle_class,
        vin=vin,
        fuels=fuels,
        at=datetime.fromtimestamp(seconds, UTC) if seconds else None,
        position=position if is_known else None,
        direction=direction if direction < 360 else None,
        earlier=tuple(earlier) if is_known else (),
        occupants=None if occupants == _UNKNOWN_OCCUPANTS else occupants,
    )


def _vehicle_class(bits: _Bits, version: int) -> str | None:
    if bits.take(1):  # one that a later edition has added
        bits.take(7)
        return None
    known, width = (_CLASSES_OF_3, 5) if version == 3 else (_CLASSES, 4)
    return dict(enumerate(known)).get(bits.take(width))


def _fuels(bits: _Bits, version: int) -> tuple[Fuel, ...]:
    is_extended, stated = bits.take(1), bits.flags(6 if version == 1 else 7)
    fuels = tuple(fuel for fuel, is_stated in zip(Fuel, stated, strict=False) if is_stated and bits.take(1))
    if is_extended:
        bits.skip_extensions()
    return fuels
