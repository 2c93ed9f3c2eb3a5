"""`Routing` belongs to `sms` from here on, and an arrival's `turn` is its `priority`. No table changes."""

import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("callers", "0004_routing_in_sms"),
        ("sms", "0002_default_templates"),
    ]

    operations = [
        migrations.SeparateDatabaseAndState(
            state_operations=[
                migrations.CreateModel(
                    name="Routing",
                    fields=[
                        (
                            "contact",
                            models.OneToOneField(
                                on_delete=django.db.models.deletion.CASCADE,
                                primary_key=True,
                                serialize=False,
                                to="callers.contact",
                            ),
                        ),
                        ("started_at", models.DateTimeField()),
                        ("due_at", models.DateTimeField(db_index=True)),
                        ("network", models.CharField(max_length=5, null=True)),
                        ("register", models.CharField(max_length=5, null=True)),
                        ("aml", models.CharField(max_length=5, null=True)),
                    ],
                    options={
                        "db_table": "callers_routing",
                    },
                ),
                migrations.RemoveIndex(
                    model_name="arrival",
                    name="unread",
                ),
                migrations.AlterField(
                    model_name="arrival",
                    name="turn",
                    field=models.SmallIntegerField(
                        choices=[(0, "of a conversation that a dispatcher holds"), (1, "In Order")],
                        db_column="turn",
                        help_text="null once it has been read",
                        null=True,
                    ),
                ),
                migrations.RenameField(
                    model_name="arrival",
                    old_name="turn",
                    new_name="priority",
                ),
                migrations.AddIndex(
                    model_name="arrival",
                    index=models.Index(
                        condition=models.Q(("priority__isnull", False)),
                        fields=["priority", "id"],
                        name="unread",
                    ),
                ),
            ]
        )
    ]
