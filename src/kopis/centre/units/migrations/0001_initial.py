"""Units and their equipment belong to `units` from here on. The tables stay as they are."""

import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("callout", "0002_units_apart"),
        ("incidents", "0002_default_types"),
        ("radio", "0001_initial"),
    ]

    operations = [
        migrations.SeparateDatabaseAndState(
            state_operations=[
                migrations.CreateModel(
                    name="Station",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("region", models.CharField(blank=True, max_length=5)),
                        ("municipality", models.CharField(blank=True, max_length=6)),
                        ("name", models.CharField(max_length=100, unique=True)),
                        ("owner", models.CharField(max_length=12)),
                        ("latitude", models.FloatField()),
                        ("longitude", models.FloatField()),
                    ],
                    options={
                        "db_table": "radio_station",
                    },
                ),
                migrations.CreateModel(
                    name="Unit",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("region", models.CharField(blank=True, max_length=5)),
                        ("municipality", models.CharField(blank=True, max_length=6)),
                        ("name", models.CharField(max_length=100)),
                        (
                            "kind",
                            models.CharField(
                                choices=[("professional", "professional"), ("volunteer", "volunteer")],
                                max_length=12,
                            ),
                        ),
                        ("latitude", models.FloatField()),
                        ("longitude", models.FloatField()),
                        (
                            "status",
                            models.CharField(
                                choices=[
                                    ("ready", "ready"),
                                    ("called", "called out"),
                                    ("on-the-way", "on the way"),
                                    ("on-scene", "at the scene"),
                                    ("returning", "returning"),
                                    ("at-base", "back at base"),
                                    ("unavailable", "out of service"),
                                ],
                                default="ready",
                                max_length=12,
                            ),
                        ),
                        ("status_at", models.DateTimeField(default=django.utils.timezone.now)),
                    ],
                    options={
                        "db_table": "incidents_unit",
                    },
                ),
                migrations.CreateModel(
                    name="Radio",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("region", models.CharField(blank=True, max_length=5)),
                        ("municipality", models.CharField(blank=True, max_length=6)),
                        ("call_sign", models.CharField(max_length=12, unique=True)),
                        ("code", models.CharField(blank=True, max_length=5)),
                        ("kind", models.CharField(max_length=10)),
                        ("owner", models.CharField(max_length=12)),
                        ("holder", models.CharField(blank=True, max_length=100)),
                        ("serial", models.CharField(blank=True, max_length=60)),
                        ("added_at", models.DateTimeField(auto_now_add=True)),
                        ("activity", models.CharField(blank=True, max_length=20)),
                        ("activity_at", models.DateTimeField(null=True)),
                        (
                            "station",
                            models.ForeignKey(
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="radios",
                                to="units.station",
                            ),
                        ),
                        (
                            "unit",
                            models.ForeignKey(
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="radios",
                                to="units.unit",
                            ),
                        ),
                    ],
                    options={
                        "db_table": "radio_radio",
                        "ordering": ["call_sign"],
                    },
                ),
                migrations.CreateModel(
                    name="Member",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("name", models.CharField(max_length=100)),
                        ("phone", models.CharField(max_length=20)),
                        (
                            "unit",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.CASCADE,
                                related_name="members",
                                to="units.unit",
                            ),
                        ),
                    ],
                    options={
                        "db_table": "callout_member",
                        "ordering": ["name"],
                    },
                ),
                migrations.CreateModel(
                    name="AlertPlan",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("means", models.JSONField(default=list)),
                        ("turnout_minutes", models.FloatField(null=True)),
                        (
                            "unit",
                            models.OneToOneField(
                                on_delete=django.db.models.deletion.CASCADE,
                                related_name="alert_plan",
                                to="units.unit",
                            ),
                        ),
                    ],
                    options={
                        "db_table": "callout_alertplan",
                    },
                ),
                migrations.CreateModel(
                    name="UnitEntry",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("owner", models.CharField(max_length=12)),
                        ("alarm_address", models.CharField(blank=True, max_length=5)),
                        (
                            "station",
                            models.ForeignKey(
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="entries",
                                to="units.station",
                            ),
                        ),
                        (
                            "unit",
                            models.OneToOneField(
                                on_delete=django.db.models.deletion.CASCADE,
                                related_name="entry",
                                to="units.unit",
                            ),
                        ),
                    ],
                    options={
                        "db_table": "radio_unitentry",
                    },
                ),
                migrations.CreateModel(
                    name="Vehicle",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("name", models.CharField(max_length=60)),
                        ("plate", models.CharField(blank=True, max_length=12)),
                        ("has_converter", models.BooleanField(default=False)),
                        (
                            "radio",
                            models.OneToOneField(
                                null=True,
                                on_delete=django.db.models.deletion.SET_NULL,
                                related_name="vehicle",
                                to="units.radio",
                            ),
                        ),
                        (
                            "unit",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="vehicles",
                                to="units.unit",
                            ),
                        ),
                    ],
                    options={
                        "db_table": "radio_vehicle",
                        "ordering": ["id"],
                    },
                ),
                migrations.AddConstraint(
                    model_name="radio",
                    constraint=models.UniqueConstraint(
                        condition=models.Q(("code", ""), _negated=True),
                        fields=("code",),
                        name="one_radio_code",
                    ),
                ),
                migrations.AddConstraint(
                    model_name="member",
                    constraint=models.UniqueConstraint(fields=("unit", "phone"), name="one_member"),
                ),
                migrations.AddConstraint(
                    model_name="unitentry",
                    constraint=models.UniqueConstraint(
                        condition=models.Q(("alarm_address", ""), _negated=True),
                        fields=("alarm_address",),
                        name="one_alarm_address",
                    ),
                ),
            ]
        )
    ]
