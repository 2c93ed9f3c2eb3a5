from datetime import datetime

from django.db import transaction

from kopis.centre.incidents.models import Draft, Incident, Note, Request

_TEXTS = ("description", "place", "address", "number", "caller_name", "unit_words", "words")


@transaction.atomic
def erase_before(before: datetime) -> int:
    """Those closed before then keep their times, type, region and municipality, and so can be counted."""
    blank = {**dict.fromkeys(_TEXTS, ""), "latitude": None, "longitude": None}
    for model in (Request, Note, Draft):
        model.objects.filter(incident__closed_at__lt=before).delete()
    return Incident.objects.filter(closed_at__lt=before).exclude(**blank).update(**blank)
