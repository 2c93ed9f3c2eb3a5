from typing import Any

from django.db import migrations
from django.db.models import OuterRef, Subquery


def name_incidents(apps: Any, schema_editor: object) -> None:
    cases = apps.get_model("railway", "Case").objects.filter(work=OuterRef("pk"))
    work = apps.get_model("desks", "Work").objects.filter(kind="railway")
    work.update(incident=Subquery(cases.values("incident")))


class Migration(migrations.Migration):
    dependencies = [("railway", "0001_initial"), ("desks", "0002_work_on_incidents")]
    operations = [migrations.RunPython(name_incidents, migrations.RunPython.noop)]
