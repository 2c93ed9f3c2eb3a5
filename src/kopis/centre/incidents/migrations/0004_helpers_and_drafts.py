import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("incidents", "0003_units_apart"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddField(
            model_name="incident",
            name="dispatcher",
            field=models.ForeignKey(
                db_index=False,
                help_text="who took it last",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="incident",
            name="helpers",
            field=models.ManyToManyField(related_name="+", to=settings.AUTH_USER_MODEL),
        ),
        migrations.AddField(
            model_name="incident",
            name="level",
            field=models.CharField(
                choices=[
                    ("1", "first level"),
                    ("2", "second level"),
                    ("3", "third level"),
                    ("special", "special level"),
                ],
                default="1",
                max_length=7,
            ),
        ),
        migrations.AddField(
            model_name="incident",
            name="outside_number",
            field=models.CharField(blank=True, db_index=True, help_text="another system's", max_length=64),
        ),
        migrations.AddField(
            model_name="incident",
            name="people_in_danger",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="incident",
            name="telephoned",
            field=models.JSONField(
                default=list, help_text="the services that a dispatcher has told by voice"
            ),
        ),
        migrations.AlterField(
            model_name="incident",
            name="source",
            field=models.CharField(
                choices=[
                    ("sms", "Text"),
                    ("call", "Call"),
                    ("railway", "Railway detector"),
                    ("manual", "Entered by hand"),
                    ("api", "Another system"),
                ],
                max_length=12,
            ),
        ),
        migrations.CreateModel(
            name="Draft",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "name",
                    models.CharField(help_text="its kind and a key: the contact's for a text", max_length=30),
                ),
                ("values", models.JSONField(default=dict, help_text="the fields that were changed")),
                ("revision", models.BigIntegerField(default=0)),
                (
                    "author",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "incident",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="drafts",
                        to="incidents.incident",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("incident", "author", "name"), name="one_draft")
                ],
            },
        ),
        migrations.CreateModel(
            name="Request",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("key", models.CharField(max_length=200)),
                ("digest", models.CharField(max_length=64)),
                (
                    "incident",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="incidents.incident"
                    ),
                ),
                (
                    "note",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="incidents.note",
                    ),
                ),
                (
                    "sender",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("sender", "key"), name="one_incident_request")
                ],
            },
        ),
    ]
