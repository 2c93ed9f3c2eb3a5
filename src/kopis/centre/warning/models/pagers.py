from django.db import models

from kopis.centre.core.models import Located
from kopis.centre.units.models import Unit


class PagerGroup(Located):
    """With an address, which all its pagers then hold, one page reaches them all."""

    name = models.CharField(max_length=100, unique=True)
    address = models.PositiveIntegerField(null=True, unique=True)

    def __str__(self) -> str:
        return self.name


class Pager(Located):
    """An alphanumeric pager on layer 1 (2025, chapter 8)."""

    name = models.CharField(max_length=100)
    address = models.PositiveIntegerField(unique=True)
    unit = models.ForeignKey(Unit, models.SET_NULL, null=True, related_name="pagers")
    groups = models.ManyToManyField(PagerGroup, related_name="pagers")

    def __str__(self) -> str:
        return self.name
