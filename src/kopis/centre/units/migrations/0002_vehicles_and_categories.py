import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("units", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="member",
            name="function",
            field=models.CharField(blank=True, max_length=60),
        ),
        migrations.AddField(
            model_name="unit",
            name="category",
            field=models.CharField(
                blank=True,
                choices=[
                    ("I", "JPO I"),
                    ("II", "JPO II"),
                    ("III", "JPO III"),
                    ("IV", "JPO IV"),
                    ("V", "JPO V"),
                    ("VI", "JPO VI"),
                ],
                max_length=3,
            ),
        ),
        migrations.AddField(
            model_name="unit",
            name="designations",
            field=models.CharField(blank=True, help_text="a letter each", max_length=9),
        ),
        migrations.AddField(
            model_name="unit",
            name="is_out_of_service",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="unit",
            name="removed_at",
            field=models.DateTimeField(null=True),
        ),
        migrations.AddField(
            model_name="unit",
            name="strength",
            field=models.PositiveSmallIntegerField(help_text="the people on its shift", null=True),
        ),
        migrations.AddField(
            model_name="unit",
            name="strength_at",
            field=models.DateTimeField(null=True),
        ),
        migrations.AddField(
            model_name="vehicle",
            name="checked_at",
            field=models.DateTimeField(help_text="its last status 1 while it was not sent", null=True),
        ),
        migrations.AddField(
            model_name="vehicle",
            name="crew",
            field=models.PositiveSmallIntegerField(null=True),
        ),
        migrations.AddField(
            model_name="vehicle",
            name="defect",
            field=models.CharField(blank=True, help_text="why it is out of service", max_length=200),
        ),
        migrations.AddField(
            model_name="vehicle",
            name="is_out",
            field=models.BooleanField(default=False, help_text="away from its base"),
        ),
        migrations.AddField(
            model_name="vehicle",
            name="is_stand_in",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="vehicle",
            name="latitude",
            field=models.FloatField(null=True),
        ),
        migrations.AddField(
            model_name="vehicle",
            name="longitude",
            field=models.FloatField(null=True),
        ),
        migrations.AddField(
            model_name="vehicle",
            name="position_at",
            field=models.DateTimeField(null=True),
        ),
        migrations.AddField(
            model_name="vehicle",
            name="removed_at",
            field=models.DateTimeField(null=True),
        ),
        migrations.AddField(
            model_name="vehicle",
            name="reported_at",
            field=models.DateTimeField(help_text="its own last status", null=True),
        ),
        migrations.AddField(
            model_name="vehicle",
            name="status",
            field=models.CharField(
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
        migrations.AddField(
            model_name="vehicle",
            name="status_at",
            field=models.DateTimeField(default=django.utils.timezone.now),
        ),
        migrations.AddField(
            model_name="vehicle",
            name="type",
            field=models.CharField(blank=True, max_length=5),
        ),
        migrations.AddField(
            model_name="vehicle",
            name="water",
            field=models.PositiveIntegerField(help_text="in litres", null=True),
        ),
    ]
