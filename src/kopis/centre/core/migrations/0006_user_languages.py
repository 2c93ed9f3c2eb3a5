from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("core", "0005_runtime_apart"),
    ]

    operations = [
        migrations.AddField(
            model_name="user",
            name="languages",
            field=models.JSONField(blank=True, default=list, verbose_name="languages"),
        ),
    ]
