from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from kopis.centre.core.models import Located


class Unit(Located):
    class Kind(models.TextChoices):
        PROFESSIONAL = "professional", _("professional")
        VOLUNTEER = "volunteer", _("volunteer")

    class Status(models.TextChoices):
        READY = "ready", _("ready")
        CALLED = "called", _("called out")
        ON_THE_WAY = "on-the-way", _("on the way")
        ON_SCENE = "on-scene", _("at the scene")
        RETURNING = "returning", _("returning")
        AT_BASE = "at-base", _("back at base")
        UNAVAILABLE = "unavailable", _("out of service")

    name = models.CharField(max_length=100)
    kind = models.CharField(max_length=12, choices=Kind)
    latitude = models.FloatField()
    longitude = models.FloatField()
    status = models.CharField(max_length=12, choices=Status, default=Status.READY)
    status_at = models.DateTimeField(default=timezone.now)

    class Meta:
        db_table = "incidents_unit"

    def __str__(self) -> str:
        return self.name


class Means(models.TextChoices):
    TONES_SIREN = "tones-siren", _("tones with siren")
    TONES_PAGER = "tones-pager", _("tones with pager")
    STATION_CALL = "station-call", _("call to the station")
    FIRE_ALARM = "fire-alarm", _("fire alarm signal")
    PAGE = "page", _("POCSAG page")
    SMS = "sms", _("SMS to members")


class AlertPlan(models.Model):
    """How a unit is alerted, and how long it may take to turn out. Either may be left to the defaults."""

    unit = models.OneToOneField(Unit, models.CASCADE, related_name="alert_plan")
    means = models.JSONField(default=list)
    turnout_minutes = models.FloatField(null=True)

    class Meta:
        db_table = "callout_alertplan"

    def __str__(self) -> str:
        return str(self.unit)


class Member(models.Model):
    unit = models.ForeignKey(Unit, models.CASCADE, related_name="members")
    name = models.CharField(max_length=100)
    phone = models.CharField(max_length=20)

    class Meta:
        db_table = "callout_member"
        ordering = ["name"]
        constraints = [models.UniqueConstraint(fields=["unit", "phone"], name="one_member")]

    def __str__(self) -> str:
        return self.name
