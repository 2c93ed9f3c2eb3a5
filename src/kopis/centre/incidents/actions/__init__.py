from kopis.centre.incidents.actions.assignments import assign, move_unit, release
from kopis.centre.incidents.actions.erasure import erase_before
from kopis.centre.incidents.actions.incidents import (
    LONGEST_NOTE,
    Details,
    Outdated,
    add_note,
    attach,
    close,
    conclude,
    hold_for_saving,
    hold_open,
    locate_at,
    name_caller,
    open_incident,
    reopen,
    require_part_in,
    update,
)
from kopis.centre.incidents.actions.types import remove_type, save_type

__all__ = [
    "LONGEST_NOTE",
    "Details",
    "Outdated",
    "add_note",
    "assign",
    "attach",
    "close",
    "conclude",
    "erase_before",
    "hold_for_saving",
    "hold_open",
    "locate_at",
    "move_unit",
    "name_caller",
    "open_incident",
    "release",
    "remove_type",
    "reopen",
    "require_part_in",
    "save_type",
    "update",
]
