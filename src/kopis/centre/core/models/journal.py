import json
from typing import TYPE_CHECKING, Any, Self

from django.db import models

from kopis.centre.core import phrases
from kopis.centre.core.models.located import Located, LocatedQuerySet

if TYPE_CHECKING:
    from kopis.centre.core.actors import Actor


class _Entries(LocatedQuerySet["JournalEntry"]):
    def within(self, user: "Actor") -> Self:
        """An entry keeps no region even when its subject gets one later, so it is not every region's."""
        if not user.territory:
            return self
        is_about_the_system = models.Q(subject="") | models.Q(subject__startswith="core.")
        return super().within(user).filter(~models.Q(region="") | is_about_the_system)


class JournalEntry(Located):
    """`facts` and `personal` are JSON kept as text, since a database may respell JSON and break the MAC."""

    at = models.DateTimeField(db_index=True)
    kind = models.CharField(max_length=60)
    actor = models.CharField(max_length=150, blank=True)
    subject = models.CharField(max_length=80, blank=True, db_index=True)
    facts = models.TextField()
    personal = models.TextField(blank=True)
    personal_digest = models.CharField(max_length=64, blank=True)
    mac = models.CharField(max_length=64)
    position = models.BigIntegerField(null=True, unique=True)
    seal = models.CharField(max_length=64, blank=True)

    objects = _Entries.as_manager()  # type: ignore[misc]

    def __str__(self) -> str:
        return phrases.say(self.kind, self.values)

    @property
    def values(self) -> dict[str, Any]:
        return {**json.loads(self.facts), **json.loads(self.personal or "{}")}

    @property
    def topic(self) -> str:
        return self.kind.partition(".")[0]
