from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("sms", "0003_routing_in_sms"),
    ]

    operations = [
        migrations.AddField(
            model_name="message",
            name="is_apart",
            field=models.BooleanField(default=False, help_text="a part whose fellows may be another text's"),
        ),
    ]
