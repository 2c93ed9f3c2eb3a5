from django.db import models
from django.utils import timezone, translation
from django.utils.translation import gettext_lazy as _

from kopis.centre.callers.models.contacts import Channel
from kopis.centre.core.models import Located, User


class BlacklistEntry(models.Model):
    """One stay of a number on a blacklist. Those for texts and for calls are apart (4.3.6.15)."""

    class Level(models.IntegerChoices):
        MARKED = 1, _("level 1: marked")
        REFUSED = 2, _("level 2: refused")

    number = models.CharField(_("number"), max_length=64, db_index=True)
    channel = models.CharField(_("channel"), max_length=4, choices=Channel)
    level = models.PositiveSmallIntegerField(_("level"), choices=Level)
    reason = models.CharField(_("reason"), max_length=200, blank=True)
    added_at = models.DateTimeField(default=timezone.now)
    added_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    ends_at = models.DateTimeField(_("until"), null=True, blank=True)

    def __str__(self) -> str:
        return self.number


class PhoneEntry(Located):
    """A known number. One without a region is in every region's list."""

    class Book(models.TextChoices):
        FIRE_SERVICE = "fire-service", _("fire service")
        CENTRE = "centre", _("the centre's own")

    name = models.CharField(_("name"), max_length=150)
    number = models.CharField(_("number"), max_length=64, db_index=True)
    position = models.CharField(_("position and organisation"), max_length=200, blank=True)
    book = models.CharField(_("list"), max_length=12, choices=Book, default=Book.CENTRE)

    class Meta:
        ordering = ["name", "id"]

    def __str__(self) -> str:
        return f"{self.name}: {self.number}"


class Disability(models.Model):
    """The words for one of the register's codes."""

    code = models.CharField(_("code"), max_length=40, unique=True)
    name_cs = models.CharField(_("Czech name"), max_length=100)
    name_en = models.CharField(_("English name"), max_length=100, blank=True)

    class Meta:
        ordering = ["code"]

    def __str__(self) -> str:
        return (translation.get_language() == "en" and self.name_en) or self.name_cs
