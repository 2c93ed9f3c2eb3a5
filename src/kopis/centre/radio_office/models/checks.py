from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from kopis.centre.core.models import Located, User
from kopis.centre.units.models import Radio


class Outcome(models.TextChoices):
    GOOD = "good", _("heard well")
    WEAK = "weak", _("heard badly")
    NONE = "none", _("no contact")


class Check(Located):
    """A row of the daily schedule (annex 13). One that is taken off it keeps its results."""

    title = models.CharField(_("Name of the check"), max_length=100)
    channel = models.CharField(_("Channel"), max_length=40)
    starts = models.TimeField(_("From"), null=True, blank=True)
    ends = models.TimeField(_("Until"))
    calling = models.CharField(_("Calling radio"), max_length=100)
    calling_sign = models.CharField(_("Its call sign"), max_length=12, blank=True)
    called = models.CharField(_("Called radio"), max_length=100)
    called_sign = models.CharField(_("Its call sign"), max_length=12, blank=True)
    added_on = models.DateField(default=timezone.localdate)
    removed_on = models.DateField(null=True)

    class Meta:
        ordering = ["ends", "title", "id"]

    def __str__(self) -> str:
        return f"{self.title}: {self.calling_sign or self.calling} → {self.called_sign or self.called}"


class CheckResult(models.Model):
    """Of a day's results for one check, the last counts."""

    row = models.ForeignKey(Check, models.PROTECT, related_name="results")
    day = models.DateField(db_index=True)
    outcome = models.CharField(max_length=4, choices=Outcome)
    note = models.CharField(max_length=200, blank=True)
    at = models.DateTimeField(default=timezone.now)
    author = models.ForeignKey(User, models.PROTECT, related_name="+")

    def __str__(self) -> str:
        return self.get_outcome_display()


class RadioTest(models.Model):
    """The six-monthly test of a personal radio (article 72c)."""

    radio = models.ForeignKey(Radio, models.CASCADE, related_name="tests")
    day = models.DateField()
    outcome = models.CharField(max_length=4, choices=Outcome)

    def __str__(self) -> str:
        return self.get_outcome_display()
