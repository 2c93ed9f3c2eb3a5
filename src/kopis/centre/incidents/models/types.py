from django.db import models
from django.utils import translation
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy


class Priority(models.IntegerChoices):
    URGENT = 1, _("urgent")
    NORMAL = 2, pgettext_lazy("a priority", "normal")
    LOW = 3, _("can wait")


class IncidentType(models.Model):
    """A type, or with a parent a subtype. Other systems know it by its code."""

    class Response(models.TextChoices):
        PLAN = "plan", _("the whole level of the alarm plan")
        NEEDS = "needs", _("only the vehicles that it needs")
        NONE = "none", _("no vehicle, unless the fire service is ticked")

    parent = models.ForeignKey(
        "self", models.PROTECT, null=True, blank=True, related_name="subtypes", verbose_name=_("subtype of")
    )
    code = models.SlugField(_("code"), max_length=40, unique=True)
    name_cs = models.CharField(_("Czech name"), max_length=100)
    name_en = models.CharField(_("English name"), max_length=100)
    order = models.PositiveIntegerField(_("order"), default=1000)
    is_active = models.BooleanField(_("offered"), default=True)
    priority = models.PositiveSmallIntegerField(choices=Priority, default=Priority.NORMAL)
    response = models.CharField(max_length=5, choices=Response, default=Response.PLAN)
    needs = models.CharField(max_length=100, default="CAS", help_text="as `vehicle_types.read_needs` reads")
    designations = models.CharField(max_length=9, blank=True, help_text="one unit is to have one of them")
    statistical_code = models.CharField(max_length=2, blank=True)

    class Meta:
        ordering = ["order", "id"]
        verbose_name = _("incident type")
        verbose_name_plural = _("incident types")

    def __str__(self) -> str:
        return self.name_en if translation.get_language() == "en" else self.name_cs
