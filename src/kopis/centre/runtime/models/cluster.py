from datetime import datetime, timedelta

from django.db import models
from django.utils import timezone


class Node(models.Model):
    """A node that runs, or that ended without a clean stop."""

    REPORTED_EVERY = timedelta(seconds=3)

    name = models.CharField(max_length=120, primary_key=True)
    version = models.CharField(max_length=40)
    role = models.CharField(max_length=6, blank=True, db_default="", help_text="empty if it does all")
    started_at = models.DateTimeField()
    seen_at = models.DateTimeField()

    class Meta:
        db_table = "core_node"

    def __str__(self) -> str:
        return self.name

    @classmethod
    def silent_before(cls) -> datetime:
        return timezone.now() - 4 * cls.REPORTED_EVERY

    @property
    def is_silent(self) -> bool:
        return self.seen_at < self.silent_before()


class Lease(models.Model):
    """Who has a transmitter. `beat` grows with every change."""

    name = models.CharField(max_length=120, primary_key=True)
    holder = models.CharField(max_length=60, blank=True)
    node = models.CharField(max_length=120, blank=True)
    beat = models.BigIntegerField(default=0)

    class Meta:
        db_table = "core_lease"

    def __str__(self) -> str:
        return self.name
