from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from shapely.geometry.base import BaseGeometry

from kopis.centre.core.models import User
from kopis.centre.incidents.models import Incident
from kopis.centre.zones.substances import NAMES
from kopis.geo.shapes import disc, sector


class Zone(models.Model):
    """A circle around the incident, and with a wind also a sector downwind. It moves with the incident."""

    incident = models.OneToOneField(Incident, models.CASCADE, related_name="zone")
    radius = models.PositiveIntegerField(help_text="in metres")
    wind_from = models.PositiveSmallIntegerField(null=True, help_text="in degrees from the north")
    reach = models.PositiveIntegerField(null=True, help_text="downwind, in metres")
    angle = models.PositiveSmallIntegerField(default=40, help_text="of the sector, in degrees")
    un_number = models.CharField(max_length=4, blank=True)

    def __str__(self) -> str:
        return str(self.incident)

    @property
    def area(self) -> BaseGeometry | None:
        if not (position := self.incident.position):
            return None
        circle = disc(*position, self.radius)
        if self.wind_from is None or not self.reach:
            return circle
        return circle.union(sector(*position, self.reach, self.wind_from + 180, self.angle))

    @property
    def substance(self) -> str:
        return f"UN {self.un_number} {NAMES.get(self.un_number, '')}".strip() if self.un_number else ""


class Visit(models.Model):
    """What was found at an address. It is kept when the zone moves away from it."""

    class Result(models.TextChoices):
        EVACUATED = "evacuated", _("evacuated")
        NOBODY = "nobody", _("nobody there")
        STAYING = "staying", _("staying inside")
        NEEDS_HELP = "needs-help", _("needs help")

    incident = models.ForeignKey(Incident, models.CASCADE, related_name="visits", db_index=False)
    address = models.CharField(max_length=300)
    result = models.CharField(max_length=10, choices=Result)
    people = models.PositiveSmallIntegerField(null=True)
    author = models.ForeignKey(User, models.PROTECT, related_name="+", db_index=False)
    at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["incident", "address"], name="one_visit")]

    def __str__(self) -> str:
        return self.address
