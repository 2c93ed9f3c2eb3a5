from functools import cached_property

from django.db import models
from django.utils import translation

from kopis.centre.core.models import User
from kopis.centre.desks.models import Work
from kopis.centre.incidents.models import Incident
from kopis.centre.railway import wording
from kopis.protocols import ddts, markup
from kopis.words import Words, in_language


class Message(models.Model):
    """One request, byte for byte. `fault` says why nothing could be read from it."""

    sender = models.ForeignKey(User, models.PROTECT, related_name="+")
    body = models.BinaryField()
    charset = models.CharField(max_length=40, blank=True)
    received_at = models.DateTimeField()
    sent_at = models.DateTimeField(null=True)
    fault = models.TextField(blank=True)

    def __str__(self) -> str:
        return f"message {self.pk}"

    @property
    def text(self) -> str:
        return markup.printable(markup.decode(bytes(self.body), self.charset))

    @property
    def delay(self) -> float | None:
        """Seconds since its `Timestamp`. Negative if the sender's clock is ahead."""
        return (self.received_at - self.sent_at).total_seconds() if self.sent_at else None

    @property
    def delay_in_words(self) -> str:
        return "—" if self.delay is None else wording.duration(self.delay)


class Case(models.Model):
    """One object of the railway, for as long as its incident is open."""

    incident = models.OneToOneField(Incident, models.PROTECT, related_name="railway_case")
    work = models.OneToOneField(Work, models.PROTECT, related_name="railway_case")
    folded_name = models.CharField(max_length=200, blank=True, db_index=True)
    object_tpi_id = models.CharField(max_length=200, blank=True, db_index=True)
    object_arch_id = models.CharField(max_length=200, blank=True, db_index=True)
    object_inv = models.CharField(max_length=200, blank=True, db_index=True)
    sensor_id = models.CharField(
        max_length=200, blank=True, db_index=True, help_text="Of the first detector."
    )
    latitude = models.FloatField(null=True)
    longitude = models.FloatField(null=True)

    def __str__(self) -> str:
        return str(self.incident)


class Detection(models.Model):
    """One event. `items` are as the railway wrote them; the position and the time are what is certain."""

    case = models.ForeignKey(Case, models.PROTECT, related_name="detections")
    message = models.ForeignKey(Message, models.PROTECT, related_name="detections")
    fingerprint = models.CharField(max_length=64, db_index=True)
    items = models.JSONField()
    raised_at = models.DateTimeField(null=True)
    latitude = models.FloatField(null=True)
    longitude = models.FloatField(null=True)
    remarks = models.JSONField(default=list, help_text="Each warning in English and Czech.")

    def __str__(self) -> str:
        return self.event.sensor_id

    @cached_property
    def event(self) -> ddts.Event:
        return ddts.Event(**self.items)

    @property
    def object_name(self) -> str:
        return wording.object_of(self.event)

    @property
    def warnings(self) -> list[str]:
        return [in_language(Words(*remark), translation.get_language() or "") for remark in self.remarks]
