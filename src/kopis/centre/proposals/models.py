from django.db import models
from django.utils.translation import gettext as _

from kopis.centre.core.models import Located
from kopis.centre.incidents.models import Incident
from kopis.centre.units.models import Unit


class PlanEntry(Located):
    """One unit of one level, for a municipality, a part of it, an object, or a stretch of a road."""

    PLACE = ("municipality", "town", "part", "object", "road", "from_km", "to_km", "direction")

    town = models.CharField(max_length=200, blank=True, help_text="with its district, as an incident's place")
    part = models.CharField(max_length=100, blank=True)
    object = models.CharField(max_length=100, blank=True)
    road = models.CharField(max_length=20, blank=True)
    from_km = models.FloatField(null=True)
    to_km = models.FloatField(null=True)
    direction = models.CharField(max_length=100, blank=True, help_text="a town that the carriageway leads to")
    level = models.CharField(max_length=7, choices=Incident.Level)
    order = models.PositiveSmallIntegerField()
    unit = models.ForeignKey(Unit, models.CASCADE, related_name="plan_entries")

    class Meta:
        ordering = ["level", "order", "id"]
        indexes = [
            models.Index(fields=[name], name=f"plan_by_{name}")
            for name in ("municipality", "town", "object", "road")
        ]

    def __str__(self) -> str:
        """Its place."""
        if not self.road:
            return ", ".join(filter(None, [self.town or self.municipality, self.part, self.object]))
        stretch = f"{self.road} km {self.from_km:g}–{self.to_km:g}"
        return (
            _("{road} towards {town}").format(road=stretch, town=self.direction)
            if self.direction
            else stretch
        )
