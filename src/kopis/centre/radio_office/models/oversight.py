from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from kopis.centre.core.models import Located, User


class Inspection(Located):
    """Articles 129 to 136."""

    class Kind(models.TextChoices):
        PLANNED = "planned", pgettext_lazy("inspection", "planned")
        OPERATIVE = "operative", _("on a complaint")
        RUNNING = "running", _("running")

    class Inspector(models.TextChoices):
        OWN = "own", _("the permit's holder")
        DIRECTORATE = "directorate", _("the General Directorate")
        CTU = "ctu", _("the Czech Telecommunication Office")

    SCOPES = {
        "a": _("use of the net"),
        "b": _("use of frequencies for their purpose"),
        "c": _("use of frequencies that were not granted"),
        "d": _("the rules and the permit's conditions"),
        "e": _("the operators' entitlement"),
        "f": _("other regulations, and the settings of equipment"),
    }

    subject = models.CharField(_("Who is inspected"), max_length=150)
    kind = models.CharField(_("Kind"), max_length=9, choices=Kind)
    inspector = models.CharField(_("Inspected by"), max_length=11, choices=Inspector)
    scope = models.JSONField(default=list)
    due_on = models.DateField(_("Planned for"))
    done_on = models.DateField(_("Carried out on"), null=True, blank=True)
    findings = models.TextField(_("Findings"), blank=True, max_length=10_000)
    signers = models.CharField(_("Who confirms the record"), max_length=300, blank=True)
    signed_on = models.DateField(_("Record signed on"), null=True, blank=True)
    reported_on = models.DateField(
        _("General Directorate told on"),
        null=True,
        blank=True,
        help_text=_("Of an inspection by ČTÚ (art. 135)."),
    )

    def __str__(self) -> str:
        return self.subject

    @property
    def scope_labels(self) -> list[object]:
        return [self.SCOPES[letter] for letter in self.scope]


class Interference(Located):
    """It climbs from the net's control radio to the telecommunication office (articles 103 to 106)."""

    class Level(models.IntegerChoices):
        NET = 1, _("the net's control radio")
        REGION = 2, _("the region's radio officer")
        COUNTRY = 3, _("the General Directorate")
        CTU = 4, _("the Czech Telecommunication Office")

    frequency = models.CharField(_("Frequency or channel"), max_length=40)
    place = models.CharField(_("Where"), max_length=150)
    began_on = models.DateField(_("First noticed on"), default=timezone.localdate)
    duration = models.CharField(_("How long and how often"), max_length=150)
    strength = models.CharField(_("How strong"), max_length=150)
    character = models.TextField(_("What it sounds like"), max_length=2000)
    level = models.PositiveSmallIntegerField(choices=Level, default=Level.NET)
    moved_on = models.DateField(default=timezone.localdate)
    ended_on = models.DateField(null=True)

    def __str__(self) -> str:
        return f"{self.frequency}, {self.place}"

    @property
    def next_level(self) -> "Interference.Level | None":
        return self.Level(self.level + 1) if self.level < self.Level.CTU else None


class InterferenceStep(models.Model):
    class Kind(models.TextChoices):
        REPORTED = "reported", _("reported")
        NOTE = "note", _("note")
        PASSED_ON = "passed-on", _("passed on")
        ENDED = "ended", _("removed")

    interference = models.ForeignKey(Interference, models.CASCADE, related_name="steps")
    kind = models.CharField(max_length=9, choices=Kind)
    level = models.PositiveSmallIntegerField(choices=Interference.Level)
    text = models.TextField(blank=True)
    at = models.DateTimeField(default=timezone.now)
    author = models.ForeignKey(User, models.PROTECT, related_name="+")

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.get_kind_display()
