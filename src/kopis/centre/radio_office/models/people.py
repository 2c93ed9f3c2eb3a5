from datetime import date

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from kopis.centre.core.models import Located
from kopis.centre.radio_office.dates import months_after


class Operator(Located):
    """A person who may use a radio for as long as they are trained and examined (articles 15a, 123-128)."""

    name = models.CharField(_("First name and surname"), max_length=100)
    organisation = models.CharField(_("Unit or service"), max_length=100)
    is_active = models.BooleanField(_("Still uses a radio"), default=True)
    added_on = models.DateField(default=timezone.localdate)

    class Meta:
        ordering = ["organisation", "name"]

    def __str__(self) -> str:
        return f"{self.name} ({self.organisation})"

    @property
    def trained_on(self) -> date | None:
        return max((each.day for each in self.trainings.all() if not each.is_examination), default=None)

    @property
    def examined_on(self) -> date | None:
        """The last examination, if they passed it."""
        taken = [each for each in self.trainings.all() if each.is_examination]
        last = max(taken, key=lambda each: (each.day, each.pk), default=None)
        return last.day if last and last.kind == Training.Kind.PASSED else None

    @property
    def training_due(self) -> date:
        return months_after(day, 12) if (day := self.trained_on) else self.added_on

    @property
    def examination_due(self) -> date:
        return months_after(day, 36) if (day := self.examined_on) else self.added_on


class Training(models.Model):
    class Kind(models.TextChoices):
        PERIODIC = "periodic", _("periodic training")
        INTRODUCTORY = "introductory", _("introductory training")
        BASIC = "basic", _("basic training")
        PASSED = "passed", _("examination, passed")
        FAILED = "failed", _("examination, failed")

    operator = models.ForeignKey(Operator, models.CASCADE, related_name="trainings")
    kind = models.CharField(max_length=12, choices=Kind)
    day = models.DateField()
    led_by = models.CharField(max_length=100, blank=True)

    class Meta:
        ordering = ["-day", "-id"]

    def __str__(self) -> str:
        return self.get_kind_display()

    @property
    def is_examination(self) -> bool:
        return self.kind in (self.Kind.PASSED, self.Kind.FAILED)
