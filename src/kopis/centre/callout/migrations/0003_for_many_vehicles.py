import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("callout", "0002_units_apart"),
        ("incidents", "0007_defaults_for_dispatch"),
        ("units", "0003_types_and_stand_ins"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddField(
            model_name="callout",
            name="assignments",
            field=models.ManyToManyField(related_name="call_outs", to="incidents.assignment"),
        ),
        migrations.AddField(
            model_name="callout",
            name="ended_at",
            field=models.DateTimeField(help_text="once no vehicle is awaited", null=True),
        ),
        migrations.AddField(
            model_name="callout",
            name="incident",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="call_outs",
                to="incidents.incident",
            ),
        ),
        migrations.AddField(
            model_name="callout",
            name="unit",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="units.unit"
            ),
        ),
        migrations.AlterField(
            model_name="alert",
            name="means",
            field=models.CharField(
                choices=[
                    ("tones-siren", "tones with siren"),
                    ("tones-pager", "tones with pager"),
                    ("station-call", "call to the station"),
                    ("fire-alarm", "fire alarm signal"),
                    ("page", "POCSAG page"),
                    ("sms", "SMS to members"),
                    ("vehicle-call", "call to the vehicle"),
                ],
                max_length=12,
            ),
        ),
        migrations.AddIndex(
            model_name="callout",
            index=models.Index(
                condition=models.Q(("ended_at", None)), fields=["unit"], name="awaited_call_outs"
            ),
        ),
    ]
