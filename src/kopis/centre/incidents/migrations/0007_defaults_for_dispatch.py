from typing import Any

from django.apps.registry import Apps
from django.db import migrations

URGENT, NORMAL, LOW = 1, 2, 3
# Priority, response, needs, designations and statistical code. A type that is not here keeps the defaults.
TYPES = {
    "fire": (URGENT, "plan", "CAS, CAS", "", "12"),
    "fire-house": (URGENT, "plan", "CAS, CAS", "", "12"),
    "fire-high-rise": (URGENT, "plan", "CAS, CAS, AZ/AP", "", "12"),
    "fire-industry": (URGENT, "plan", "CAS, CAS, CAS", "", "12"),
    "fire-public": (URGENT, "plan", "CAS, CAS, CAS, AZ/AP", "", "12"),
    "fire-vehicle": (URGENT, "needs", "CAS, CAS", "", "12"),
    "fire-wild": (URGENT, "plan", "CAS, CAS", "", "12"),
    "fire-waste": (NORMAL, "needs", "CAS", "", "12"),
    "fire-chimney": (URGENT, "needs", "CAS, CAS", "", "12"),
    "fire-detector": (URGENT, "needs", "CAS", "", "12"),
    "traffic": (URGENT, "plan", "CAS", "ABCD", "21"),
    "traffic-trapped": (URGENT, "plan", "CAS, CAS/RZA/TA", "ABCD", "21"),
    "traffic-injury": (URGENT, "needs", "CAS", "ABCD", "21"),
    "traffic-clearing": (NORMAL, "needs", "CAS", "", "21"),
    "traffic-railway": (URGENT, "plan", "CAS, CAS, CAS/RZA/TA", "ABCD", "23"),
    "traffic-aircraft": (URGENT, "plan", "CAS, CAS, CAS", "", "24"),
    "leak": (URGENT, "plan", "CAS", "OSZ", "45"),
    "leak-air": (URGENT, "plan", "CAS, CAS", "OSZ", "41"),
    "leak-water": (NORMAL, "needs", "CAS", "OSZ", "42"),
    "leak-ground": (NORMAL, "needs", "CAS", "", "42"),
    "technical": (NORMAL, "needs", "CAS", "", "52"),
    "technical-tree": (LOW, "needs", "CAS/DA/TA", "", "52"),
    "technical-flood": (LOW, "needs", "CAS/DA/TA", "", "52"),
    "technical-door": (NORMAL, "needs", "CAS/RZA/TA", "", "52"),
    "technical-collapse": (URGENT, "plan", "CAS, CAS", "", "51"),
    "technical-insects": (LOW, "needs", "CAS/DA/TA", "", "52"),
    "rescue": (URGENT, "needs", "CAS", "", "52"),
    "rescue-water": (URGENT, "needs", "CAS, CAS", "", "52"),
    "rescue-height": (URGENT, "needs", "CAS, AZ/AP", "", "52"),
    "rescue-lift": (NORMAL, "needs", "CAS/RZA/TA", "", "52"),
    "rescue-missing": (NORMAL, "needs", "CAS/DA", "", "54"),
    "rescue-animal": (LOW, "needs", "CAS/DA/TA", "", "52"),
    "medical": (URGENT, "none", "CAS/DA/RZA", "", "54"),
    "medical-unconscious": (URGENT, "none", "CAS/DA/RZA", "", "54"),
    "medical-injury": (URGENT, "none", "CAS/DA/RZA", "", "54"),
    "medical-illness": (URGENT, "none", "CAS/DA/RZA", "", "54"),
    "safety": (NORMAL, "none", "CAS", "", "71"),
    "safety-violence": (URGENT, "none", "CAS", "", "71"),
    "safety-theft": (NORMAL, "none", "CAS", "", "71"),
    "safety-object": (NORMAL, "none", "CAS", "", "71"),
    "other": (NORMAL, "needs", "CAS", "", "71"),
}
FIELDS = ("priority", "response", "needs", "designations", "statistical_code")


def fill_types(apps: Apps, schema_editor: object) -> None:
    """A subtype of a centre's own starts as its type does."""
    incidents = apps.get_model("incidents", "Incident").objects
    for kind in apps.get_model("incidents", "IncidentType").objects.all():
        if values := TYPES.get(kind.code) or (kind.parent and TYPES.get(kind.parent.code)):
            type(kind).objects.filter(pk=kind.pk).update(**dict(zip(FIELDS, values, strict=True)))
            own = incidents.filter(subtype=kind) if kind.parent else incidents.filter(type=kind, subtype=None)
            own.update(priority=values[0])
    incidents.filter(people_in_danger=True).update(priority=URGENT)


def give_vehicles(apps: Apps, schema_editor: object) -> None:
    """A unit's trip and its status go to the vehicle that has reported on it, or else to its first."""
    assignments = apps.get_model("incidents", "Assignment").objects
    for unit in apps.get_model("units", "Unit").objects.all():
        vehicles: list[Any] = list(unit.vehicles.select_related("radio").order_by("id"))
        away = ("on-the-way", "on-scene", "contained", "extinguished", "returning")
        moving = [one for one in vehicles if one.radio and one.radio.activity in away]
        current = assignments.filter(unit=unit, released_at=None).first()
        if current:
            moving = [one for one in moving if one.radio.activity_at >= current.assigned_at]
        assignments.filter(unit=unit).update(vehicle=vehicles[0])
        assignments.filter(unit=unit).exclude(released_at=None).update(ending="done")
        if unit.status != "unavailable":
            vehicle = (moving or vehicles)[0]
            vehicle.status, vehicle.status_at = unit.status, unit.status_at
            vehicle.is_out = unit.status in ("on-the-way", "on-scene", "returning")
            vehicle.save()
            times = {"on-the-way": "left_at", "on-scene": "arrived_at", "returning": "departed_at"}
            known = {times[unit.status]: unit.status_at} if vehicle.is_out else {}
            assignments.filter(unit=unit, released_at=None).update(vehicle=vehicle, **known)


class Migration(migrations.Migration):
    dependencies = [("incidents", "0006_vehicles_and_priorities"), ("units", "0003_types_and_stand_ins")]
    operations = [migrations.RunPython(fill_types), migrations.RunPython(give_vehicles)]
