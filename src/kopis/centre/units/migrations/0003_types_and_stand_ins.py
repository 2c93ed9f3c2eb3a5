from django.apps.registry import Apps
from django.db import migrations

from kopis.centre.units.vehicle_types import type_in, water_in


def fill(apps: Apps, schema_editor: object) -> None:
    units, vehicles = (apps.get_model("units", name).objects for name in ("Unit", "Vehicle"))
    for vehicle in vehicles.all():
        vehicles.filter(pk=vehicle.pk).update(type=type_in(vehicle.name), water=water_in(vehicle.name))
    for unit in units.filter(vehicles=None):
        vehicles.create(unit=unit, is_stand_in=True)
    for unit in units.all():
        unit.vehicles.update(status_at=unit.status_at)
    units.filter(status="unavailable").update(is_out_of_service=True)


class Migration(migrations.Migration):
    dependencies = [("units", "0002_vehicles_and_categories")]
    operations = [migrations.RunPython(fill)]
