from django.db import models
from django.utils import timezone, translation
from django.utils.translation import gettext_lazy as _

from kopis.centre.core.models import Located, User


class IncidentType(models.Model):
    name_cs = models.CharField(max_length=100)
    name_en = models.CharField(max_length=100)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.name_en if translation.get_language() == "en" else self.name_cs


class Incident(Located):
    class Source(models.TextChoices):
        SMS = "sms", _("Text")
        RAILWAY = "railway", _("Railway detector")
        MANUAL = "manual", _("Entered by hand")

    source = models.CharField(max_length=12, choices=Source)
    type = models.ForeignKey(IncidentType, models.PROTECT, null=True, blank=True)
    description = models.TextField(blank=True)
    place = models.CharField(max_length=200, blank=True)
    address = models.CharField(max_length=200, blank=True)
    latitude = models.FloatField(null=True, blank=True)
    longitude = models.FloatField(null=True, blank=True)
    # Counts the saves, so that one dispatcher never overwrites another unawares.
    version = models.PositiveIntegerField(default=1)
    opened_at = models.DateTimeField(default=timezone.now)
    opened_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    closed_at = models.DateTimeField(null=True, db_index=True)

    def __str__(self) -> str:
        return f"#{self.pk} {self.type or _('Unclassified')}"


class Attachment(models.Model):
    """Puts the journal entries of another app's row on an incident's timeline, the earlier ones too."""

    incident = models.ForeignKey(Incident, models.CASCADE, related_name="attachments")
    subject = models.CharField(max_length=80)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["incident", "subject"], name="one_attachment")]

    def __str__(self) -> str:
        return self.subject


class Unit(Located):
    class Kind(models.TextChoices):
        PROFESSIONAL = "professional", _("professional")
        VOLUNTEER = "volunteer", _("volunteer")

    class Status(models.TextChoices):
        READY = "ready", _("ready")
        CALLED = "called", _("called out")
        ON_THE_WAY = "on-the-way", _("on the way")
        ON_SCENE = "on-scene", _("at the scene")
        RETURNING = "returning", _("returning")

    name = models.CharField(max_length=100)
    kind = models.CharField(max_length=12, choices=Kind)
    latitude = models.FloatField()
    longitude = models.FloatField()
    status = models.CharField(max_length=12, choices=Status, default=Status.READY)
    status_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.name


class Assignment(models.Model):
    """A unit's part in an incident, from its call-out until it is back or released."""

    incident = models.ForeignKey(Incident, models.PROTECT, related_name="assignments")
    unit = models.ForeignKey(Unit, models.PROTECT, related_name="assignments")
    assigned_at = models.DateTimeField(default=timezone.now)
    released_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["unit"], condition=models.Q(released_at=None), name="one_assignment"
            )
        ]

    def __str__(self) -> str:
        return f"{self.unit}: {self.incident}"
