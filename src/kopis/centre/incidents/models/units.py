from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from kopis.centre.core.models import Located
from kopis.centre.incidents.models.incidents import Incident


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
        AT_BASE = "at-base", _("back at base")
        UNAVAILABLE = "unavailable", _("out of service")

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
