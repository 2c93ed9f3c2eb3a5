from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("callers", "0002_default_disabilities"),
    ]

    operations = [
        migrations.AddIndex(
            model_name="contact",
            index=models.Index(condition=models.Q(("is_ecall", True)), fields=["id"], name="ecalls"),
        ),
    ]
