"""A crashed car's minimum set of data, in version 3 (EN 15722)."""

import time

_VIN, _VIN_LETTERS = "TMBDR1LL000000112", "0123456789ABCDEFGHJKLMNPRSTUVWXYZ"
_PETROL_AND_ELECTRIC = "1000100"
_OCCUPANTS = 2


def msd(position: tuple[float, float], direction: int, number: int) -> bytes:
    """`number` counts its messages from 1."""
    fields = [
        (0b0001, 4),  # only the occupants are optional and present
        (number, 8),
        (0b101, 3),  # automatic, no test, position trusted
        (0, 6),  # class M1
        *((_VIN_LETTERS.index(letter), 6) for letter in _VIN),
        (int(_PETROL_AND_ELECTRIC, 2), 8),
        (0b11, 2),
        (int(time.time()), 32),
        *((round(degrees * 3_600_000) + 2**31, 32) for degrees in position),
        (direction // 2, 8),
        *[(512, 10)] * 4,  # it stands where it stood
        (_OCCUPANTS, 8),
    ]
    bits = "".join(f"{value:0{width}b}" for value, width in fields)
    length = -(-len(bits) // 8)
    return bytes([3, length]) + int(bits.ljust(8 * length, "0"), 2).to_bytes(length)
