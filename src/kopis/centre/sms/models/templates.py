from django.db import models
from django.utils.translation import gettext_lazy as _

from kopis.centre.core.models import Located
from kopis.centre.incidents.models import IncidentType


class Language(models.Model):
    code = models.SlugField(_("code"), max_length=12, unique=True)
    name = models.CharField(_("name"), max_length=60)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.name


class Template(Located):
    """A prepared text (4.3.6.23). With no region, outcomes or types, it is offered whatever those are."""

    class Purpose(models.TextChoices):
        CONFIRMATION = "confirmation", _("confirmation of receipt")
        BLACKLISTED = "blacklisted", _("refusal of a blacklisted number")
        UNREGISTERED = "unregistered", _("refusal of an unregistered number")
        WARNING = "warning", _("warning against abuse")

    code = models.CharField(_("code"), max_length=20, unique=True)
    order = models.PositiveIntegerField(_("order"), default=1000)
    purpose = models.CharField(_("system reply"), max_length=12, choices=Purpose, blank=True)
    outcomes = models.JSONField(_("kinds of incident"), default=list, blank=True)
    types = models.ManyToManyField(IncidentType, blank=True, related_name="+", verbose_name=_("types"))

    class Meta:
        ordering = ["order", "id"]
        constraints = [
            models.UniqueConstraint(
                fields=["purpose"], condition=~models.Q(purpose=""), name="one_system_reply"
            )
        ]

    def __str__(self) -> str:
        return self.code


class TemplateText(models.Model):
    """One without a language is offered in all. A system reply has just that one."""

    template = models.ForeignKey(Template, models.CASCADE, related_name="texts")
    language = models.ForeignKey(Language, models.PROTECT, null=True, related_name="+")
    text = models.TextField()

    def __str__(self) -> str:
        return self.text
