from kopis.centre.units.actions.equipment import remove, save_entry, save_radio, save_station, save_vehicle
from kopis.centre.units.actions.units import remove_member, save_unit, set_status

__all__ = [
    "remove",
    "remove_member",
    "save_entry",
    "save_radio",
    "save_station",
    "save_unit",
    "save_vehicle",
    "set_status",
]
