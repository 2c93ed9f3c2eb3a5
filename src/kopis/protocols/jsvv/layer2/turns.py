"""Who may speak when, since a repeater loses all messages that overlap."""

from dataclasses import dataclass

from kopis.protocols.dmr import GAP_SECONDS, ShortData, slot_time
from kopis.protocols.jsvv import AddressType, Order, SensorQuery, SpeakersQuery, StatusQuery
from kopis.protocols.jsvv.layer2.messages import (
    Acknowledgement,
    CentreBody,
    DeviceQuery,
    Instruction,
    LogQuery,
    ProgressQuery,
    Query,
    Recipients,
)
from kopis.protocols.jsvv.layer2.sealing import length_from_controller

AFTER_ORDER_SECONDS = 0.48
"""The silence after an order to individual addresses. Older controllers all answer such an order at once,
and the centre must hear them begin."""

_DEVICE_SECONDS = 0.8  # how long a controller waits for its device
_PAUSE_SECONDS = 0.38  # takes up the network's delay, and has room for an activation or a STOP
_QUERY_BYTES = {Query.STATE: 150, Query.REPORTING: 5, Query.ADDRESSES: 70, Query.SERVICE: 14}


@dataclass(frozen=True, slots=True)
class Turn:
    """One controller's time to answer, in seconds from when it has heard the question."""

    start: float
    end: float

    def bars_an_order(self, at: float) -> bool:
        """Whether an order that began then would not be heard before this turn."""
        return self.start - _PAUSE_SECONDS + 0.001 < at < self.end


def is_answered(body: CentreBody, to: Recipients) -> bool:
    """Answers to an order would collide with the next order, so only a lone recipient gives one."""
    if to.kind is not AddressType.INDIVIDUAL or body is Instruction.HEARTBEAT:
        return False
    return len(to.addresses) == 1 if isinstance(body, Order) else not isinstance(body, Acknowledgement)


def turn_of(place: int, question: CentreBody) -> Turn:
    """Places count from 0. The first answers as soon as it can, and the others by the clock."""
    answer = ShortData(1, 1, False, bytes(length_from_controller(_longest_answer(question))))
    seconds = slot_time(answer) + GAP_SECONDS
    first_ends = (_DEVICE_SECONDS if isinstance(question, DeviceQuery) else GAP_SECONDS) + seconds
    end = first_ends + place * (_PAUSE_SECONDS + seconds)
    return Turn(end - seconds if place else 0.0, end)


def _longest_answer(question: CentreBody) -> int:
    """In bytes of data."""
    match question:
        case Query():
            return _QUERY_BYTES[question]
        case LogQuery(count=count):
            return 1 + 21 * count
        case ProgressQuery():
            return 9
        case StatusQuery():
            return 22
        case SensorQuery():
            return 30
        case SpeakersQuery():
            return 34
    return 1
