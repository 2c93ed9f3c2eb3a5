from django.db import models

from kopis.centre.incidents.models import Incident, IncidentType
from kopis.centre.messaging.models import IncomingMessage
from kopis.centre.units.models import Unit


class Trigger(models.Model):
    """A rule for incoming alarms. `type` and `place` stand in for what a message does not say."""

    name = models.CharField(max_length=100)
    senders = models.JSONField(help_text="numbers, mail addresses or their @domains, names of contacts")
    pattern = models.TextField(blank=True)
    sample = models.TextField(blank=True)
    type = models.ForeignKey(IncidentType, models.SET_NULL, null=True, related_name="+")
    place = models.CharField(max_length=200, blank=True)
    unit = models.ForeignKey(
        Unit, models.SET_NULL, null=True, related_name="triggers", help_text="to call out"
    )

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.name


class Firing(models.Model):
    """A call-out that a rule has ordered, until it is made."""

    message = models.ForeignKey(IncomingMessage, models.CASCADE, related_name="+")
    incident = models.ForeignKey(Incident, models.PROTECT, related_name="+")
    unit = models.ForeignKey(Unit, models.PROTECT, related_name="+")

    def __str__(self) -> str:
        return f"{self.unit}: {self.incident}"
