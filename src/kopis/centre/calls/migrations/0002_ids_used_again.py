from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("callers", "0005_languages"),
        ("calls", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.RemoveConstraint(
            model_name="call",
            name="one_call",
        ),
        migrations.AlterField(
            model_name="call",
            name="external_id",
            field=models.CharField(help_text="a later call may have it again", max_length=100),
        ),
        migrations.AddIndex(
            model_name="call",
            index=models.Index(fields=["system", "external_id"], name="calls_by_id"),
        ),
    ]
