"""Rising 21-bit addresses as bytes: the first in full, and the gaps between them in a Rice code."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

_ADDRESS_BITS = 21
_WIDTH_BITS = 5
_HEAD_BITS = _WIDTH_BITS + _ADDRESS_BITS
_ESCAPE = 12
"""So many ones stand before a gap in full, so that a jump between two blocks of addresses is cheap."""


class Run(NamedTuple):
    """Addresses that share a page."""

    addresses: tuple[int, ...]
    width: int
    """How many low bits of each gap are written as they are."""
    size: int
    """In bytes."""


def runs(addresses: Sequence[int], room: int) -> Iterator[Run]:
    """Cut rising addresses into runs of at most `room` bytes, each with the width that takes it furthest."""
    widths = np.arange(_ADDRESS_BITS)[:, None]
    gaps = np.array([after - before - 1 for before, after in pairwise(addresses)], np.int64)
    highs = gaps >> widths
    costs = np.where(highs < _ESCAPE, highs + 1 + widths, _ESCAPE + _ADDRESS_BITS)
    bits_up_to = np.pad(costs.cumsum(axis=1), ((0, 0), (1, 0)))
    room_for_gaps = 8 * room - _HEAD_BITS
    start = 0
    while start < len(addresses):
        # A gap takes at least a bit, so no run reaches beyond this window.
        bits = bits_up_to[:, start : start + room_for_gaps + 1] - bits_up_to[:, start, None]
        count = int((bits.min(axis=0) <= room_for_gaps).sum())
        width = int(bits[:, count - 1].argmin())
        size = -(-(_HEAD_BITS + int(bits[width, count - 1])) // 8)
        yield Run(tuple(addresses[start : start + count]), width, size)
        start += count


def pack(run: Run) -> bytes:
    codes = [_code(after - before - 1, run.width) for before, after in pairwise(run.addresses)]
    bits = _bits(run.width, _WIDTH_BITS) + _bits(run.addresses[0], _ADDRESS_BITS) + "".join(codes)
    return int(bits.ljust(8 * run.size, "1"), 2).to_bytes(run.size)


def unpack(data: bytes) -> tuple[int, ...]:
    """Raises ValueError for bytes that hold no list of addresses."""
    bits = _bits(int.from_bytes(data), 8 * len(data))
    width = _number(bits, 0, _WIDTH_BITS)
    addresses = [_number(bits, _WIDTH_BITS, _ADDRESS_BITS)]
    at = _HEAD_BITS
    while bits[at:] != "1" * (len(bits) - at) or len(bits) - at >= 8:  # the last byte is filled with ones
        if bits.startswith("1" * _ESCAPE, at):
            high, at, length = 0, at + _ESCAPE, _ADDRESS_BITS
        else:
            zero = bits.index("0", at)
            high, at, length = zero - at, zero + 1, width
        addresses.append(addresses[-1] + 1 + (high << width) + _number(bits, at, length))
        at += length
    if width >= _ADDRESS_BITS or not addresses[0] or addresses[-1] >> _ADDRESS_BITS:
        raise ValueError("a number is out of range")
    return tuple(addresses)


def _code(gap: int, width: int) -> str:
    high, low = divmod(gap, 1 << width)
    if high >= _ESCAPE:
        return "1" * _ESCAPE + _bits(gap, _ADDRESS_BITS)
    return "1" * high + "0" + _bits(low, width)


def _bits(number: int, length: int) -> str:
    return f"{number:0{length}b}" if length else ""


def _number(bits: str, at: int, length: int) -> int:
    if at + length > len(bits):
        raise ValueError("the list ends within a number")
    return int("0" + bits[at : at + length], 2)
