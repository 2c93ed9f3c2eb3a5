import json
import uuid
from datetime import date, datetime
from functools import cached_property
from typing import Any

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from kopis.centre.core.models import Located, User
from kopis.centre.radio.retention import kept_until
from kopis.protocols.ars import logbook


class SigningKey(models.Model):
    """The private half is stored only under its owner's passphrase."""

    user = models.ForeignKey(User, models.PROTECT, related_name="signing_keys")
    name = models.CharField(max_length=100)
    public = models.CharField(max_length=44, unique=True)
    locked = models.BinaryField()
    created_at = models.DateTimeField(default=timezone.now)
    revoked_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["user"], condition=models.Q(revoked_at=None), name="one_signing_key"
            )
        ]

    def __str__(self) -> str:
        return f"{self.name} ({self.user})"

    @property
    def fingerprint(self) -> str:
        return logbook.fingerprint(self.public)


class Book(Located):
    """One subject's log of one year. It is purged whole or not at all."""

    class Kind(models.TextChoices):
        STATION_PROTOCOL = logbook.STATION_PROTOCOL, _("Station protocol")
        OPERATING_LOG = "operating-log", _("Operating log")

    kind = models.CharField(max_length=16, choices=Kind)
    subject = models.CharField(max_length=100)
    year = models.PositiveSmallIntegerField()
    identity = models.UUIDField(default=uuid.uuid4)
    last_entry_at = models.DateTimeField(default=timezone.now)
    purged_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["kind", "region", "subject", "year"], name="one_book")]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} {self.year}: {self.subject}"

    @property
    def heading(self) -> logbook.Record:
        """What the first entry is chained to."""
        return {"id": str(self.identity), "kind": self.kind, "subject": self.subject, "year": self.year}

    @property
    def is_protocol(self) -> bool:
        return self.kind == self.Kind.STATION_PROTOCOL

    @property
    def kept_until(self) -> date:
        return kept_until(timezone.localtime(self.last_entry_at).year)

    @property
    def may_be_purged(self) -> bool:
        return not self.purged_at and timezone.localdate() > self.kept_until


class Entry(models.Model):
    """The database itself refuses to change one, or to delete one from a book that is not purged.

    `text` is the record as it was signed; the other fields only find it.
    """

    book = models.ForeignKey(Book, models.PROTECT, related_name="entries")
    number = models.PositiveIntegerField()
    kind = models.CharField(max_length=10)
    refers_to = models.ForeignKey("self", models.DO_NOTHING, null=True, related_name="followers")
    author = models.ForeignKey(User, models.PROTECT, related_name="+")
    receiver = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    text = models.TextField()
    signature = models.CharField(max_length=88, blank=True)

    class Meta:
        ordering = ["number"]
        constraints = [models.UniqueConstraint(fields=["book", "number"], name="one_entry_number")]

    def __str__(self) -> str:
        return f"{self.book}, {self.number}"

    @cached_property
    def record(self) -> dict[str, Any]:
        return dict(json.loads(self.text))

    @property
    def at(self) -> datetime:
        return datetime.fromisoformat(self.record["at"])

    @property
    def happened_at(self) -> datetime:
        return datetime.fromisoformat(self.record["fields"].get("at") or self.record["at"])

    @property
    def fingerprint(self) -> str:
        return logbook.fingerprint(self.record["key"]) if self.signature else ""

    @property
    def acceptance(self) -> "Entry | None":
        return next(
            (each for each in self.followers.all() if each.kind == logbook.EntryKind.ACCEPTANCE), None
        )

    @property
    def corrections(self) -> list["Entry"]:
        return [each for each in self.followers.all() if each.kind == logbook.EntryKind.CORRECTION]
