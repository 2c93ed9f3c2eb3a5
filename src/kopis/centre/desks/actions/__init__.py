"""The queue. Every action here takes the lock of the desks, so one piece of work never goes to two desks."""

from kopis.centre.desks.actions.distribution import (
    enqueue,
    enqueue_contacts,
    offer,
    offer_new,
    offer_soon,
    offer_waiting,
    place,
)
from kopis.centre.desks.actions.handling import (
    cancel_hand_over,
    check_holder,
    complete,
    erase_before,
    finish,
    give,
    hand_over,
    move_to_incident,
    require_holder,
    take,
)
from kopis.centre.desks.actions.presence import (
    ABSENT_AFTER_SECONDS,
    keep_present,
    leave,
    report_presence,
    set_paused,
)

__all__ = [
    "ABSENT_AFTER_SECONDS",
    "cancel_hand_over",
    "check_holder",
    "complete",
    "enqueue",
    "enqueue_contacts",
    "erase_before",
    "finish",
    "give",
    "hand_over",
    "keep_present",
    "leave",
    "move_to_incident",
    "offer",
    "offer_new",
    "offer_soon",
    "offer_waiting",
    "place",
    "report_presence",
    "require_holder",
    "set_paused",
    "take",
]
