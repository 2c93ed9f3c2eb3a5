import django.db.models.deletion
from django.db import migrations, models

PROTECT = django.db.models.deletion.PROTECT


class Migration(migrations.Migration):
    dependencies = [("callout", "0004_one_vehicle_each")]
    operations = [
        migrations.RemoveField(model_name="callout", name="assignment"),
        migrations.AlterField(
            model_name="callout",
            name="incident",
            field=models.ForeignKey(on_delete=PROTECT, related_name="call_outs", to="incidents.incident"),
        ),
        migrations.AlterField(
            model_name="callout",
            name="unit",
            field=models.ForeignKey(on_delete=PROTECT, related_name="+", to="units.unit"),
        ),
    ]
