from typing import Any

from django.db import migrations

DISABILITIES = [
    ("hearing", "sluchové postižení", "hearing impairment"),
    ("sight", "zrakové postižení", "sight impairment"),
    ("speech", "porucha řeči", "speech impairment"),
    ("mobility", "pohybové postižení", "reduced mobility"),
    ("mental", "mentální postižení", "intellectual disability"),
    ("device", "závislost na přístroji", "dependent on a medical device"),
]


def add_defaults(apps: Any, schema_editor: object) -> None:
    for code, czech, english in DISABILITIES:
        apps.get_model("callers", "Disability").objects.create(code=code, name_cs=czech, name_en=english)


class Migration(migrations.Migration):
    dependencies = [("callers", "0001_initial")]
    operations = [migrations.RunPython(add_defaults, migrations.RunPython.noop)]
