from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("core", "0006_user_languages"),
    ]

    operations = [
        migrations.AlterField(
            model_name="user",
            name="role",
            field=models.CharField(
                choices=[
                    ("dispatcher", "Dispatcher"),
                    ("supervisor", "Supervisor"),
                    ("technician", "Technician"),
                    ("radio-officer", "Radio officer"),
                    ("auditor", "Auditor"),
                    ("regional-admin", "Regional administrator"),
                    ("admin", "Administrator"),
                    ("railway", "Railway system"),
                    ("telephony", "Telephone system"),
                    ("aml", "AML gateway"),
                    ("cap", "Source of CAP alerts"),
                    ("monitor", "Monitoring system"),
                    ("fleet", "Source of vehicles' statuses and positions"),
                ],
                max_length=20,
                verbose_name="role",
            ),
        ),
    ]
