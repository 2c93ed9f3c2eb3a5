from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("runtime", "0002_node_role"),
    ]

    operations = [
        migrations.AddField(
            model_name="webhookdelivery",
            name="is_withdrawal",
            field=models.BooleanField(
                default=False, help_text="it says that the service is not asked after all"
            ),
        ),
        migrations.AddField(
            model_name="webhookdelivery",
            name="service",
            field=models.CharField(
                blank=True, help_text="the endpoint's, if the event is by service", max_length=10
            ),
        ),
    ]
