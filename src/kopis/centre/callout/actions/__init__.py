from kopis.centre.callout.actions.calls import (
    alert_again,
    call_out,
    confirm,
    redirect,
    release,
    review_alerts,
    tell_of_gaps,
)
from kopis.centre.callout.actions.following import follow_unit
from kopis.centre.callout.actions.lists import book, reorder, unbook

__all__ = [
    "alert_again",
    "book",
    "call_out",
    "confirm",
    "follow_unit",
    "redirect",
    "release",
    "reorder",
    "review_alerts",
    "tell_of_gaps",
    "unbook",
]
