from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("callers", "0004_routing_in_sms"),
    ]

    operations = [
        migrations.AddField(
            model_name="contact",
            name="language",
            field=models.CharField(blank=True, help_text="the phone's, by AML", max_length=12),
        ),
        migrations.AddIndex(
            model_name="cell",
            index=models.Index(fields=["operator", "cell_id"], name="cells_by_id"),
        ),
    ]
