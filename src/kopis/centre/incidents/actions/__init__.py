from kopis.centre.incidents.actions.incidents import Details, attach, close, open_incident, update
from kopis.centre.incidents.actions.units import add_unit, assign, move_unit, release

__all__ = [
    "Details",
    "add_unit",
    "assign",
    "attach",
    "close",
    "move_unit",
    "open_incident",
    "release",
    "update",
]
