"""How the journal, the outbox and the timeline name a row of any app."""

from functools import cache

from django.db.models import Model


def subject_of(thing: Model) -> str:
    return f"{prefix_of(thing._meta.model)}{thing.pk}"


@cache
def prefix_of(model: type[Model]) -> str:
    """After its table, which keeps its name when the model moves to another app. The journal signs this."""
    app, _, name = model._meta.db_table.rpartition("_")
    return f"{app}.{name}:"


def key_of(subject: str) -> int:
    return int(subject.rpartition(":")[2])
