"""Clause numbers are those of "Úprava systému TCTV 112 pro příjem tísňových SMS, Popis prací"."""

from kopis.centre.callers.actions.aml import bind_earlier_aml, take_aml
from kopis.centre.callers.actions.blacklists import blacklist, lift, take_back
from kopis.centre.callers.actions.contacts import (
    erase_before,
    learn_from,
    note_special_needs,
    tie,
    tie_read_only,
)
from kopis.centre.callers.actions.conveyed import take_locations
from kopis.centre.callers.actions.ecalls import take_position
from kopis.centre.callers.actions.lists import (
    remove_disability,
    remove_phone_entry,
    save_disability,
    save_phone_entry,
)
from kopis.centre.callers.actions.lookups import begin_call, begin_conversations, locate_again

__all__ = [
    "begin_call",
    "begin_conversations",
    "bind_earlier_aml",
    "blacklist",
    "erase_before",
    "learn_from",
    "lift",
    "locate_again",
    "note_special_needs",
    "remove_disability",
    "remove_phone_entry",
    "save_disability",
    "save_phone_entry",
    "take_aml",
    "take_back",
    "take_locations",
    "take_position",
    "tie",
    "tie_read_only",
]
