import zlib
from typing import Any

from django.db import migrations

from kopis.protocols import cap


def mark_bulletins(apps: Any, schema_editor: object) -> None:
    """So that the next bulletin ends what these still hold in force."""
    messages = apps.get_model("cap", "Message").objects
    in_force = apps.get_model("cap", "Hazard").objects.filter(ended_at=None).values("message")
    for message in messages.filter(pk__in=in_force, type="Alert"):
        if not all(info.warns for info in cap.read(zlib.decompress(message.packed)).infos):
            messages.filter(pk=message.pk).update(is_bulletin=True)


class Migration(migrations.Migration):
    dependencies = [("cap", "0002_ended_in_part")]
    operations = [migrations.RunPython(mark_bulletins, migrations.RunPython.noop)]
