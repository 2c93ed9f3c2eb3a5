from kopis.centre.incidents.actions.incidents import (
    Details,
    Outdated,
    add_note,
    attach,
    close,
    conclude,
    locate_at,
    open_incident,
    reopen,
    require_part_in,
    update,
)
from kopis.centre.incidents.actions.units import add_unit, assign, move_unit, release

__all__ = [
    "Details",
    "Outdated",
    "add_note",
    "add_unit",
    "assign",
    "attach",
    "close",
    "conclude",
    "locate_at",
    "move_unit",
    "open_incident",
    "release",
    "reopen",
    "require_part_in",
    "update",
]
