from django.db import models
from django.utils import timezone

from kopis.centre.incidents.models.incidents import Incident
from kopis.centre.units.models import Unit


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
