"""How the journal, the outbox and the timeline name a row of any app."""

from django.db.models import Model


def subject_of(thing: Model) -> str:
    return f"{thing._meta.label_lower}:{thing.pk}"


def key_of(subject: str) -> int:
    return int(subject.rpartition(":")[2])
