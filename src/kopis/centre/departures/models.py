from django.db import models
from django.utils import timezone

from kopis.centre.units.models import Unit


class Screen(models.Model):
    """A browser at a station. Only the hash of its key is kept, and revoking it deletes the row."""

    unit = models.ForeignKey(Unit, models.CASCADE, related_name="screens")
    name = models.CharField(max_length=60)
    digest = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField(default=timezone.now)
    seen_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.unit}: {self.name}"
