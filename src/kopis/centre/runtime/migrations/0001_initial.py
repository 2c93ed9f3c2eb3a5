"""Takes these models over from `core`. Their tables stay as they are."""

import uuid

import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [("core", "0005_runtime_apart")]

    operations = [
        migrations.SeparateDatabaseAndState(
            state_operations=[
                migrations.CreateModel(
                    name="Lease",
                    fields=[
                        ("name", models.CharField(max_length=120, primary_key=True, serialize=False)),
                        ("holder", models.CharField(blank=True, max_length=60)),
                        ("node", models.CharField(blank=True, max_length=120)),
                        ("beat", models.BigIntegerField(default=0)),
                    ],
                    options={
                        "db_table": "core_lease",
                    },
                ),
                migrations.CreateModel(
                    name="Node",
                    fields=[
                        ("name", models.CharField(max_length=120, primary_key=True, serialize=False)),
                        ("version", models.CharField(max_length=40)),
                        ("started_at", models.DateTimeField()),
                        ("seen_at", models.DateTimeField()),
                    ],
                    options={
                        "db_table": "core_node",
                    },
                ),
                migrations.CreateModel(
                    name="WebhookDelivery",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("endpoint", models.CharField(max_length=40)),
                        ("event", models.CharField(max_length=20)),
                        ("subject", models.CharField(db_index=True, max_length=80)),
                        ("message_id", models.UUIDField(default=uuid.uuid4)),
                        ("content_type", models.CharField(max_length=60)),
                        ("body", models.TextField(blank=True)),
                        ("lane", models.SmallIntegerField()),
                        (
                            "state",
                            models.CharField(
                                choices=[
                                    ("waiting", "waiting"),
                                    ("retrying", "not delivered yet, trying again"),
                                    ("delivered", "delivered"),
                                    ("replaced", "replaced by a newer message"),
                                    ("failed", "not delivered"),
                                ],
                                default="waiting",
                                max_length=10,
                            ),
                        ),
                        ("attempts", models.PositiveIntegerField(default=0)),
                        ("cause", models.TextField(blank=True)),
                        ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                        ("expires_at", models.DateTimeField()),
                        ("delivered_at", models.DateTimeField(null=True)),
                    ],
                    options={
                        "db_table": "core_webhookdelivery",
                    },
                ),
                migrations.CreateModel(
                    name="Deadline",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("kind", models.CharField(max_length=60)),
                        ("key", models.BigIntegerField()),
                        ("due_at", models.DateTimeField(db_index=True)),
                    ],
                    options={
                        "db_table": "core_deadline",
                        "constraints": [models.UniqueConstraint(fields=("kind", "key"), name="one_deadline")],
                    },
                ),
                migrations.CreateModel(
                    name="Link",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("region", models.CharField(blank=True, max_length=5)),
                        ("municipality", models.CharField(blank=True, max_length=6)),
                        ("node", models.CharField(max_length=120)),
                        ("name", models.CharField(max_length=70)),
                        (
                            "reported_state",
                            models.CharField(
                                choices=[
                                    ("connecting", "connecting"),
                                    ("up", "up"),
                                    ("down", "down"),
                                    ("unknown", "unknown"),
                                ],
                                max_length=10,
                            ),
                        ),
                        ("detail", models.TextField(blank=True)),
                        ("alive_at", models.DateTimeField(null=True)),
                        ("reported_at", models.DateTimeField()),
                    ],
                    options={
                        "db_table": "core_link",
                        "constraints": [models.UniqueConstraint(fields=("node", "name"), name="one_link")],
                    },
                ),
                migrations.CreateModel(
                    name="Parcel",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("route", models.CharField(max_length=80)),
                        (
                            "lane",
                            models.SmallIntegerField(
                                choices=[
                                    (0, "Stop"),
                                    (10, "Warning"),
                                    (20, "Call Out"),
                                    (30, "Reply"),
                                    (40, "Routine"),
                                ]
                            ),
                        ),
                        ("turn", models.PositiveIntegerField(db_default=0, default=0)),
                        ("subject", models.CharField(db_index=True, max_length=80)),
                        ("available_at", models.DateTimeField(default=django.utils.timezone.now)),
                        ("attempts", models.PositiveIntegerField(default=0)),
                    ],
                    options={
                        "db_table": "core_parcel",
                        "indexes": [
                            models.Index(fields=["route", "lane", "turn", "id"], name="parcel_order")
                        ],
                    },
                ),
            ]
        )
    ]
