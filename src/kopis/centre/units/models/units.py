from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from kopis.centre.core.models import Located
from kopis.centre.core.models.located import LocatedQuerySet


class Status(models.TextChoices):
    READY = "ready", _("ready")
    CALLED = "called", _("called out")
    ON_THE_WAY = "on-the-way", _("on the way")
    ON_SCENE = "on-scene", _("at the scene")
    RETURNING = "returning", _("returning")
    AT_BASE = "at-base", _("back at base")
    UNAVAILABLE = "unavailable", _("out of service")


class Category(models.TextChoices):
    """Vyhláška 247/2001 Sb., § 11."""

    REGIONAL = "I", "JPO I"
    PAID = "II", "JPO II"
    VOLUNTEER = "III", "JPO III"
    PLANT = "IV", "JPO IV"
    LOCAL = "V", "JPO V"
    PLANT_VOLUNTEER = "VI", "JPO VI"


_Located = models.Manager.from_queryset(LocatedQuerySet)


class _InUse(_Located["Unit"]):
    def get_queryset(self) -> LocatedQuerySet["Unit"]:
        return LocatedQuerySet(self.model).filter(removed_at=None)


class Unit(Located):
    """Its `status` sums up those of its vehicles."""

    class Kind(models.TextChoices):
        PROFESSIONAL = "professional", _("professional")
        VOLUNTEER = "volunteer", _("volunteer")

    name = models.CharField(max_length=100)
    kind = models.CharField(max_length=12, choices=Kind)
    category = models.CharField(max_length=3, choices=Category, blank=True)
    designations = models.CharField(max_length=9, blank=True, help_text="a letter each")
    latitude = models.FloatField()
    longitude = models.FloatField()
    status = models.CharField(max_length=12, choices=Status, default=Status.READY)
    status_at = models.DateTimeField(default=timezone.now)
    is_out_of_service = models.BooleanField(default=False)
    strength = models.PositiveSmallIntegerField(null=True, help_text="the people on its shift")
    strength_at = models.DateTimeField(null=True)
    removed_at = models.DateTimeField(null=True)

    objects = _InUse()  # type: ignore[misc]

    class Meta:
        db_table = "incidents_unit"

    def __str__(self) -> str:
        return self.name

    @property
    def position(self) -> tuple[float, float]:
        return self.latitude, self.longitude

    @property
    def counts_as(self) -> Category:
        return Category(self.category or usual_category(self.kind))


def usual_category(kind: str) -> Category:
    return Category.REGIONAL if kind == Unit.Kind.PROFESSIONAL else Category.VOLUNTEER


def kind_of(category: str) -> Unit.Kind:
    is_professional = category in (Category.REGIONAL, Category.PLANT)
    return Unit.Kind.PROFESSIONAL if is_professional else Unit.Kind.VOLUNTEER


class Means(models.TextChoices):
    TONES_SIREN = "tones-siren", _("tones with siren")
    TONES_PAGER = "tones-pager", _("tones with pager")
    STATION_CALL = "station-call", _("call to the station")
    FIRE_ALARM = "fire-alarm", _("fire alarm signal")
    PAGE = "page", _("POCSAG page")
    SMS = "sms", _("SMS to members")
    TELEPHONE = "telephone", _("telephone call to members")
    VEHICLE_CALL = "vehicle-call", _("call to the vehicle")  # in no plan: it is for one that is on the road


class AlertPlan(models.Model):
    """How a unit is alerted, and how long it may take to turn out. Any may be left to the defaults."""

    unit = models.OneToOneField(Unit, models.CASCADE, related_name="alert_plan")
    means = models.JSONField(default=list)
    turnout_minutes = models.FloatField(null=True)
    least_crew = models.PositiveSmallIntegerField(null=True)

    class Meta:
        db_table = "callout_alertplan"

    def __str__(self) -> str:
        return str(self.unit)


class Member(models.Model):
    unit = models.ForeignKey(Unit, models.CASCADE, related_name="members")
    name = models.CharField(max_length=100)
    phone = models.CharField(max_length=20)
    function = models.CharField(max_length=60, blank=True)
    email = models.CharField(max_length=254, blank=True, default="", db_default="")
    away_until = models.DateTimeField(null=True)
    token = models.CharField(
        max_length=20, blank=True, default="", db_default="", db_index=True, help_text="of their own page"
    )
    test_sent_at = models.DateTimeField(null=True)
    test_answered_at = models.DateTimeField(null=True)

    class Meta:
        db_table = "callout_member"
        ordering = ["name"]
        constraints = [models.UniqueConstraint(fields=["unit", "phone"], name="one_member")]

    def __str__(self) -> str:
        return self.name

    @property
    def is_away(self) -> bool:
        return self.away_until is not None and self.away_until > timezone.now()
