"""The fewest addresses that reach some devices and no others."""

import heapq
from collections.abc import Mapping, Set
from typing import NamedTuple

from kopis.protocols.jsvv import AddressType


class Address(NamedTuple):
    """On layer 1 an address has no type on the air, so all there are `INDIVIDUAL`, but for `TEST_ADDRESS`."""

    type: int
    number: int


INDIVIDUAL = AddressType.INDIVIDUAL.value
TEST_ADDRESS = 0  # a rotary siren's eighth (4.2.1.5)


def cover(
    wanted: Mapping[int, Address],
    allowed: Set[int],
    holders: Mapping[Address, Set[int]],
    *,
    once: bool = False,
) -> dict[Address, list[int]]:
    """The addresses to call, the widest first, each with the wanted devices that it reaches.

    `wanted` maps a device to its own address. A shared address is used only if all its holders are allowed.
    With `once`, no device is reached by two. The choice is greedy:
    the best cover is a hard problem, and real groups mostly nest.
    """
    left = set(wanted)
    chosen: dict[Address, list[int]] = {}
    widest = [(-len(devices), address) for address, devices in holders.items() if devices <= allowed]
    heapq.heapify(widest)
    while widest and left:
        promised, address = heapq.heappop(widest)
        gained = left & holders[address]
        reached = holders[address] & wanted.keys()
        if len(gained) < 2 or (once and len(reached) > len(gained)):
            continue
        if len(gained) < -promised:
            heapq.heappush(widest, (-len(gained), address))
        else:
            chosen[address] = sorted(reached)
            left -= gained
    for device, address in wanted.items():
        if device in left:
            chosen.setdefault(address, []).append(device)
    return chosen
