from typing import Any

from django.db import migrations
from django.db.models import F

from kopis.geo.gazetteer import folded


def fill_in(apps: Any, schema_editor: object) -> None:
    """An open incident is with whoever opened it, and the search reads the notes too."""
    incidents = apps.get_model("incidents", "Incident").objects
    incidents.filter(closed_at=None).update(dispatcher=F("opened_by"))
    noted = incidents.filter(notes__isnull=False).distinct().prefetch_related("notes")
    for incident in noted.iterator(500):
        words = " ".join([incident.words, *(folded(note.text) for note in incident.notes.all())])
        incidents.filter(pk=incident.pk).update(words=words)


class Migration(migrations.Migration):
    dependencies = [("incidents", "0004_helpers_and_drafts")]
    operations = [migrations.RunPython(fill_in, migrations.RunPython.noop)]
