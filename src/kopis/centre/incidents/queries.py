from django.db.models import QuerySet

from kopis.centre.core.models import JournalEntry, User
from kopis.centre.core.subjects import subject_of
from kopis.centre.incidents.models import Incident


def visible_to(user: User) -> QuerySet[Incident]:
    return Incident.objects.within(user).select_related("type").order_by("-id")


def subjects_of(incident: Incident) -> list[str]:
    return [subject_of(incident), *incident.attachments.values_list("subject", flat=True)]


def timeline(incident: Incident) -> QuerySet[JournalEntry]:
    """Everything from every channel, oldest first. It is the journal itself, so it can't differ from it."""
    return JournalEntry.objects.filter(subject__in=subjects_of(incident)).order_by("at", "id")
