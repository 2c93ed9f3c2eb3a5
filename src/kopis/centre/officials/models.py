from django.db import models
from django.utils import timezone

from kopis.centre.core.models import Located
from kopis.centre.core.territory import Spot
from kopis.centre.incidents.models import Incident, IncidentType
from kopis.geo.gazetteer import REGIONS


class Rule(Located):
    """Whom to tell of which incidents. With no types, places or region, it is for all."""

    name = models.CharField(max_length=100)
    types = models.ManyToManyField(IncidentType, related_name="+")
    level = models.CharField(
        max_length=7, choices=Incident.Level, default=Incident.Level.FIRST, help_text="the least"
    )
    places = models.JSONField(default=list, help_text="each with its district")
    people = models.JSONField(help_text="in their order, each a name and an address")
    minutes = models.PositiveSmallIntegerField(default=5, help_text="until the next is told")

    def __str__(self) -> str:
        return self.name

    @property
    def territory(self) -> list[Spot]:
        return super().territory if self.region or self.municipality else list(map(Spot, REGIONS))


class Notification(models.Model):
    """To one of a rule's people. Any of them may acknowledge, even after the next has been told."""

    rule = models.ForeignKey(Rule, models.CASCADE, related_name="notifications")
    incident = models.ForeignKey(Incident, models.PROTECT, related_name="+")
    step = models.PositiveSmallIntegerField()
    name = models.CharField(max_length=100)
    address = models.CharField(max_length=254, db_index=True)
    token = models.CharField(max_length=20, unique=True)
    sent_at = models.DateTimeField(default=timezone.now)
    acknowledged_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["incident", "rule", "step"], name="one_notification")]

    def __str__(self) -> str:
        return self.name
