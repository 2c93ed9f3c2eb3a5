from datetime import timedelta

import shapely
from django.conf import settings
from django.db import models
from django.utils import timezone
from shapely.geometry.base import BaseGeometry

from kopis.centre.core.models import Located

_SILENT_FOR = timedelta(seconds=30)


class Map(models.Model):
    """One row: the map in force. Its content is a file in each node's data folder, named by the token."""

    token = models.CharField(max_length=32)
    size = models.BigIntegerField(help_text="of that file")
    source = models.CharField(max_length=255, help_text="the name of the file that it was made from")
    source_size = models.BigIntegerField()
    region = models.CharField(max_length=5, blank=True, help_text="to which it was cut")
    imported_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.source


class MapPiece(models.Model):
    """On PostgreSQL, the map's file, for the other nodes to fetch. No backup holds it."""

    token = models.CharField(max_length=32)
    number = models.PositiveIntegerField()
    content = models.BinaryField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["token", "number"], name="one_map_piece")]

    def __str__(self) -> str:
        return f"{self.token} {self.number}"


class MapImport(models.Model):
    """One row: the import that is running, or the last one."""

    source = models.CharField(max_length=255)
    is_dry = models.BooleanField()
    share = models.FloatField(default=0)
    seen_at = models.DateTimeField()
    has_ended = models.BooleanField(default=False)
    cause = models.JSONField(default=dict, help_text="of a failure, by language")

    def __str__(self) -> str:
        return self.source

    @property
    def is_running(self) -> bool:
        """One whose process was killed never says that it has ended."""
        return not self.has_ended and timezone.now() < self.seen_at + _SILENT_FOR


class RoadChange(Located):
    """A closure, or an opening of what is shut. It is kept by its place, and so outlives the map."""

    is_opening = models.BooleanField()
    wkb = models.BinaryField(help_text="a point or an area, in WGS 84")
    place = models.CharField(max_length=200)
    reason = models.CharField(max_length=200)
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    until = models.DateTimeField(null=True)
    ended_at = models.DateTimeField(null=True, db_index=True)

    def __str__(self) -> str:
        return f"{self.place}: {self.reason}"

    @property
    def shape(self) -> BaseGeometry:
        return shapely.from_wkb(bytes(self.wkb))
