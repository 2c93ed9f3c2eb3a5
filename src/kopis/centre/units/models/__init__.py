from kopis.centre.units.models.equipment import Radio, Station, UnitEntry
from kopis.centre.units.models.units import AlertPlan, Category, Means, Member, Status, Unit
from kopis.centre.units.models.vehicles import Vehicle

__all__ = [
    "AlertPlan",
    "Category",
    "Means",
    "Member",
    "Radio",
    "Station",
    "Status",
    "Unit",
    "UnitEntry",
    "Vehicle",
]
