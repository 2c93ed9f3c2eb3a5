from django.db import models

from kopis.centre.core.models import User
from kopis.centre.incidents.models import Incident
from kopis.centre.units.models import Unit


class Report(models.Model):
    """What people have added to one unit's trips. It has a row only once someone has saved it."""

    COUNTS = ("rescued", "injured", "dead", "evacuated")

    incident = models.ForeignKey(Incident, models.PROTECT, related_name="reports", db_index=False)
    unit = models.ForeignKey(Unit, models.PROTECT, related_name="+", db_index=False)
    is_main = models.BooleanField(default=False, help_text="its commander commanded the whole incident")
    commander = models.CharField(max_length=100, blank=True)
    narrative = models.TextField(blank=True)
    rescued = models.PositiveIntegerField(default=0)
    injured = models.PositiveIntegerField(default=0)
    dead = models.PositiveIntegerField(default=0)
    evacuated = models.PositiveIntegerField(default=0)
    signed_at = models.DateTimeField(null=True)
    signed_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", db_index=False)
    signed_facts = models.JSONField(null=True, help_text="of the incident and the trips, as they were signed")

    class Meta:
        db_table = "incidents_report"
        constraints = [models.UniqueConstraint(fields=["incident", "unit"], name="one_report")]

    def __str__(self) -> str:
        return f"{'ZOZ' if self.is_main else 'DZOZ'} {self.unit}"
