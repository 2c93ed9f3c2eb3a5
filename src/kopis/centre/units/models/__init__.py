from kopis.centre.units.models.equipment import Radio, Station, UnitEntry, Vehicle
from kopis.centre.units.models.units import AlertPlan, Means, Member, Unit

__all__ = ["AlertPlan", "Means", "Member", "Radio", "Station", "Unit", "UnitEntry", "Vehicle"]
