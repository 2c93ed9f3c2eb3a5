"""What a repeater makes of the messages on one time slot. The figures are those of MMDVMHost."""

import math
from dataclasses import dataclass

from kopis.protocols.dmr._burst import BURST_SECONDS
from kopis.protocols.dmr._message import ShortData
from kopis.protocols.dmr._transfer import air_time

GAP_SECONDS = 2 * BURST_SECONDS
"""A repeater puts two idle bursts before each message, so a sender must leave as much between two."""

_QUEUE_SECONDS = 5000 // 36 * BURST_SECONDS  # a burst takes 36 of the queue's 5,000 bytes
_ROUNDING = 0.001


def slot_time(message: ShortData) -> float:
    """The seconds for which the message holds a repeater's slot: its air time and the gap."""
    return air_time(message) + GAP_SECONDS


@dataclass(slots=True)
class Transfer:
    """One message on its way through a repeater. A later one can spoil it until `ends_at`."""

    ends_at: float
    """When its sender has finished."""
    heard_at: float
    """When listeners have its last burst. They have the first `air_time - BURST_SECONDS` earlier."""
    is_lost: bool = False


class Slot:
    """A repeater's time slot, without I/O or a clock. Offer it messages in the order of their starts.

        transfer = slot.offer(message, now)
        ...  # at transfer.heard_at, give the message to the listeners unless transfer.is_lost

    Messages whose air times overlap are all lost. Each takes `slot_time` to leave, and waits in a queue
    until the earlier ones have left. One that does not fit into the queue is lost too.
    """

    def __init__(self) -> None:
        self._arriving: list[Transfer] = []
        self._empty_at = -math.inf

    def offer(self, message: ShortData, now: float) -> Transfer:
        """The first burst of `message` reaches the repeater at `now`."""
        return self.offer_bursts(round(air_time(message) / BURST_SECONDS), now)

    def offer_bursts(self, count: int, now: float) -> Transfer:
        """`offer`, for one who has seen only the header."""
        ends_at = now + count * BURST_SECONDS
        self._arriving = [other for other in self._arriving if other.ends_at > now + _ROUNDING]
        if self._arriving:
            # The repeater drops this header, and takes the blocks for those of the transfer under way.
            heard_at = max(self._empty_at, ends_at + GAP_SECONDS)
        else:
            heard_at = max(self._empty_at, now) + count * BURST_SECONDS + GAP_SECONDS
        self._empty_at = min(heard_at, ends_at + _QUEUE_SECONDS)
        transfer = Transfer(ends_at, self._empty_at, is_lost=heard_at > self._empty_at + _ROUNDING)
        self._arriving.append(transfer)
        if len(self._arriving) > 1:
            for each in self._arriving:
                each.is_lost = True
        return transfer
