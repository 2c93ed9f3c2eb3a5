from kopis.centre.units.actions.equipment import remove_radio, save_entry, save_radio, save_station
from kopis.centre.units.actions.statuses import Fix, note_positions, set_status, sum_up
from kopis.centre.units.actions.units import (
    MOST_STRENGTH,
    merge_units,
    remove_member,
    remove_unit,
    save_member,
    save_plan,
    save_unit,
    set_away,
    set_strength,
)
from kopis.centre.units.actions.vehicles import merge_vehicles, remove_vehicle, save_vehicle

__all__ = [
    "MOST_STRENGTH",
    "Fix",
    "merge_units",
    "merge_vehicles",
    "note_positions",
    "remove_member",
    "remove_radio",
    "remove_unit",
    "remove_vehicle",
    "save_entry",
    "save_member",
    "save_plan",
    "save_radio",
    "save_station",
    "save_unit",
    "save_vehicle",
    "set_away",
    "set_status",
    "set_strength",
    "sum_up",
]
