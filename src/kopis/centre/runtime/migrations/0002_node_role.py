from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("runtime", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="node",
            name="role",
            field=models.CharField(blank=True, db_default="", help_text="empty if it does all", max_length=6),
        ),
    ]
