import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("incidents", "0005_dispatchers_and_notes"),
        ("units", "0003_types_and_stand_ins"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Booking",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("order", models.PositiveIntegerField()),
            ],
            options={
                "ordering": ["order", "id"],
            },
        ),
        migrations.CreateModel(
            name="ParentEvent",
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
                ("began_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("ended_at", models.DateTimeField(null=True)),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Serial",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("region", models.CharField(max_length=5)),
                ("year", models.PositiveSmallIntegerField()),
                ("last", models.PositiveIntegerField(default=0)),
            ],
        ),
        migrations.RemoveConstraint(
            model_name="assignment",
            name="one_assignment",
        ),
        migrations.AddField(
            model_name="assignment",
            name="arrived_at",
            field=models.DateTimeField(null=True),
        ),
        migrations.AddField(
            model_name="assignment",
            name="back_at",
            field=models.DateTimeField(null=True),
        ),
        migrations.AddField(
            model_name="assignment",
            name="contained_at",
            field=models.DateTimeField(null=True),
        ),
        migrations.AddField(
            model_name="assignment",
            name="crew",
            field=models.PositiveSmallIntegerField(null=True),
        ),
        migrations.AddField(
            model_name="assignment",
            name="departed_at",
            field=models.DateTimeField(help_text="from the scene", null=True),
        ),
        migrations.AddField(
            model_name="assignment",
            name="ending",
            field=models.CharField(
                blank=True,
                choices=[("done", "Done"), ("recalled", "Recalled"), ("taken-away", "Taken Away")],
                max_length=10,
            ),
        ),
        migrations.AddField(
            model_name="assignment",
            name="extinguished_at",
            field=models.DateTimeField(null=True),
        ),
        migrations.AddField(
            model_name="assignment",
            name="is_from_base",
            field=models.BooleanField(default=True),
        ),
        migrations.AddField(
            model_name="assignment",
            name="left_at",
            field=models.DateTimeField(null=True),
        ),
        migrations.AddField(
            model_name="assignment",
            name="vehicle",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="assignments",
                to="units.vehicle",
            ),
        ),
        migrations.AddField(
            model_name="incident",
            name="chosen_code",
            field=models.CharField(blank=True, help_text="the statistical code, by a person", max_length=2),
        ),
        migrations.AddField(
            model_name="incident",
            name="chosen_priority",
            field=models.PositiveSmallIntegerField(
                choices=[(1, "urgent"), (2, "normal"), (3, "can wait")], help_text="by a person", null=True
            ),
        ),
        migrations.AddField(
            model_name="incident",
            name="district",
            field=models.CharField(blank=True, max_length=12),
        ),
        migrations.AddField(
            model_name="incident",
            name="is_postponed",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="incident",
            name="merged_into",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="incidents.incident",
            ),
        ),
        migrations.AddField(
            model_name="incident",
            name="priority",
            field=models.PositiveSmallIntegerField(
                choices=[(1, "urgent"), (2, "normal"), (3, "can wait")], default=2
            ),
        ),
        migrations.AddField(
            model_name="incident",
            name="record_number",
            field=models.CharField(blank=True, help_text="of its region's year", max_length=20),
        ),
        migrations.AddField(
            model_name="incident",
            name="unit_words",
            field=models.CharField(blank=True, help_text="what pages and texts say of it", max_length=160),
        ),
        migrations.AddField(
            model_name="incidenttype",
            name="designations",
            field=models.CharField(blank=True, help_text="one unit is to have one of them", max_length=9),
        ),
        migrations.AddField(
            model_name="incidenttype",
            name="needs",
            field=models.CharField(
                default="CAS", help_text="as `vehicle_types.read_needs` reads", max_length=100
            ),
        ),
        migrations.AddField(
            model_name="incidenttype",
            name="priority",
            field=models.PositiveSmallIntegerField(
                choices=[(1, "urgent"), (2, "normal"), (3, "can wait")], default=2
            ),
        ),
        migrations.AddField(
            model_name="incidenttype",
            name="response",
            field=models.CharField(
                choices=[
                    ("plan", "the whole level of the alarm plan"),
                    ("needs", "only the vehicles that it needs"),
                    ("none", "no vehicle, unless the fire service is ticked"),
                ],
                default="plan",
                max_length=5,
            ),
        ),
        migrations.AddField(
            model_name="incidenttype",
            name="statistical_code",
            field=models.CharField(blank=True, max_length=2),
        ),
        migrations.AlterField(
            model_name="assignment",
            name="assigned_at",
            field=models.DateTimeField(db_index=True, default=django.utils.timezone.now),
        ),
        migrations.AlterField(
            model_name="incident",
            name="outcome",
            field=models.CharField(
                choices=[
                    ("emergency", "Emergency"),
                    ("false-alarm", "False alarm"),
                    ("information", "Information"),
                    ("malicious", "Malicious"),
                    ("cancelled", "Cancelled"),
                ],
                default="emergency",
                max_length=12,
            ),
        ),
        migrations.AddConstraint(
            model_name="assignment",
            constraint=models.UniqueConstraint(
                condition=models.Q(("released_at", None)),
                fields=("vehicle",),
                name="one_assignment_a_vehicle",
            ),
        ),
        migrations.AddField(
            model_name="booking",
            name="author",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="booking",
            name="incident",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="bookings", to="incidents.incident"
            ),
        ),
        migrations.AddField(
            model_name="booking",
            name="vehicle",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="bookings", to="units.vehicle"
            ),
        ),
        migrations.AddField(
            model_name="incident",
            name="parent",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="incidents",
                to="incidents.parentevent",
            ),
        ),
        migrations.AddConstraint(
            model_name="serial",
            constraint=models.UniqueConstraint(fields=("region", "year"), name="one_serial"),
        ),
        migrations.AddConstraint(
            model_name="booking",
            constraint=models.UniqueConstraint(fields=("vehicle", "incident"), name="one_booking"),
        ),
    ]
