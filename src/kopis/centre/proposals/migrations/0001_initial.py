import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("units", "0003_types_and_stand_ins"),
    ]

    operations = [
        migrations.CreateModel(
            name="PlanEntry",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("region", models.CharField(blank=True, max_length=5)),
                ("municipality", models.CharField(blank=True, max_length=6)),
                (
                    "town",
                    models.CharField(
                        blank=True, help_text="with its district, as an incident's place", max_length=200
                    ),
                ),
                ("part", models.CharField(blank=True, max_length=100)),
                ("object", models.CharField(blank=True, max_length=100)),
                ("road", models.CharField(blank=True, max_length=20)),
                ("from_km", models.FloatField(null=True)),
                ("to_km", models.FloatField(null=True)),
                (
                    "direction",
                    models.CharField(
                        blank=True, help_text="a town that the carriageway leads to", max_length=100
                    ),
                ),
                (
                    "level",
                    models.CharField(
                        choices=[
                            ("1", "first level"),
                            ("2", "second level"),
                            ("3", "third level"),
                            ("special", "special level"),
                        ],
                        max_length=7,
                    ),
                ),
                ("order", models.PositiveSmallIntegerField()),
                (
                    "unit",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="plan_entries",
                        to="units.unit",
                    ),
                ),
            ],
            options={
                "ordering": ["level", "order", "id"],
                "indexes": [
                    models.Index(fields=["municipality"], name="plan_by_municipality"),
                    models.Index(fields=["town"], name="plan_by_town"),
                    models.Index(fields=["object"], name="plan_by_object"),
                    models.Index(fields=["road"], name="plan_by_road"),
                ],
            },
        ),
    ]
