from kopis.centre.callout.actions.calls import (
    alert_again,
    call_out,
    confirm,
    redirect,
    release,
    review_alerts,
    tell_of_gaps,
)
from kopis.centre.callout.actions.crews import answer, erase_before
from kopis.centre.callout.actions.following import follow_unit
from kopis.centre.callout.actions.lists import book, reorder, unbook
from kopis.centre.callout.actions.tests import note_test_answered, send_test_alarm

__all__ = [
    "alert_again",
    "answer",
    "book",
    "call_out",
    "confirm",
    "erase_before",
    "follow_unit",
    "note_test_answered",
    "redirect",
    "release",
    "reorder",
    "review_alerts",
    "send_test_alarm",
    "tell_of_gaps",
    "unbook",
]
