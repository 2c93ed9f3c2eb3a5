"""Rooms and seats change under the lock of the desks. Clause numbers are those of the SMS standard."""

from kopis.centre.telephone.actions.alerting import keyed, ring_members, withdraw
from kopis.centre.telephone.actions.conferences import accept, call_back, dial, invite, merge, uninvite
from kopis.centre.telephone.actions.handling import (
    announce_abuse,
    answer,
    ask_vehicle,
    hang_up,
    hold,
    leave,
    resume,
)
from kopis.centre.telephone.actions.headsets import (
    begin_test,
    dismiss_notice,
    note_window,
    set_muted,
    use_browser,
)
from kopis.centre.telephone.actions.recordings import erase_before, listen
from kopis.centre.telephone.actions.texts import type_text

__all__ = [
    "accept",
    "announce_abuse",
    "answer",
    "ask_vehicle",
    "begin_test",
    "call_back",
    "dial",
    "dismiss_notice",
    "erase_before",
    "hang_up",
    "hold",
    "invite",
    "keyed",
    "leave",
    "listen",
    "merge",
    "note_window",
    "resume",
    "ring_members",
    "set_muted",
    "type_text",
    "uninvite",
    "use_browser",
    "withdraw",
]
