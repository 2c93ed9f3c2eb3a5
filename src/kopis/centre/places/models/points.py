from django.db import models
from django.utils.translation import gettext_lazy as _

from kopis.centre.core.models import Located


class Point(Located):
    """A centre's own landmark."""

    class Kind(models.TextChoices):
        OBJECT = "object", _("object")
        HYDRANT = "hydrant", _("hydrant")
        KILOMETRE = "kilometre", _("kilometre")
        RESCUE_POINT = "rescue-point", _("rescue point")
        LEVEL_CROSSING = "level-crossing", _("level crossing")

    kind = models.CharField(max_length=15, choices=Kind)
    name = models.CharField(max_length=100, blank=True)
    code = models.CharField(
        max_length=100, blank=True, db_index=True, help_text="its name or road, as searched"
    )
    road = models.CharField(max_length=20, blank=True)
    km = models.FloatField(null=True)
    note = models.TextField(blank=True)
    radius = models.PositiveIntegerField(default=0, help_text="in metres: how far an object reaches")
    place = models.CharField(max_length=200)
    latitude = models.FloatField(db_index=True)
    longitude = models.FloatField()

    def __str__(self) -> str:
        return self.name or self.get_kind_display()
