import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("incidents", "0007_defaults_for_dispatch"),
        ("units", "0003_types_and_stand_ins"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Report",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "is_main",
                    models.BooleanField(
                        default=False, help_text="its commander commanded the whole incident"
                    ),
                ),
                ("commander", models.CharField(blank=True, max_length=100)),
                ("narrative", models.TextField(blank=True)),
                ("rescued", models.PositiveIntegerField(default=0)),
                ("injured", models.PositiveIntegerField(default=0)),
                ("dead", models.PositiveIntegerField(default=0)),
                ("evacuated", models.PositiveIntegerField(default=0)),
                ("signed_at", models.DateTimeField(null=True)),
                (
                    "signed_facts",
                    models.JSONField(
                        help_text="of the incident and the trips, as they were signed", null=True
                    ),
                ),
                (
                    "incident",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="reports",
                        to="incidents.incident",
                    ),
                ),
                (
                    "signed_by",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "unit",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="units.unit",
                    ),
                ),
            ],
            options={
                "db_table": "incidents_report",
                "constraints": [models.UniqueConstraint(fields=("incident", "unit"), name="one_report")],
            },
        ),
    ]
