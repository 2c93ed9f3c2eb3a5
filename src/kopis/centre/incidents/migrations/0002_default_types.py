from django.apps.registry import Apps
from django.db import migrations

TYPES = [
    ("Požár", "Fire"),
    ("Dopravní nehoda", "Traffic accident"),
    ("Únik nebezpečných látek", "Leak of dangerous substances"),
    ("Technická pomoc", "Technical assistance"),
    ("Záchrana osob a zvířat", "Rescue of people and animals"),
    ("Zdravotní potíže", "Medical emergency"),
    ("Ohrožení bezpečnosti", "Threat to safety"),
    ("Ostatní událost", "Other"),
]


def add_types(apps: Apps, schema_editor: object) -> None:
    model = apps.get_model("incidents", "IncidentType")
    model.objects.bulk_create(model(name_cs=czech, name_en=english) for czech, english in TYPES)


class Migration(migrations.Migration):
    dependencies = [("incidents", "0001_initial")]
    operations = [migrations.RunPython(add_types)]
