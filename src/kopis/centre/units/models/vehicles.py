from datetime import timedelta

from django.db import models
from django.utils import timezone

from kopis.centre.units.models.equipment import Radio
from kopis.centre.units.models.units import Status, Unit
from kopis.centre.units.vehicle_types import short_name

POSITION_HOLDS_FOR = timedelta(minutes=3)


class _InUse(models.Manager["Vehicle"]):
    def get_queryset(self) -> models.QuerySet["Vehicle"]:
        return super().get_queryset().filter(removed_at=None)


class Vehicle(models.Model):
    """What is sent to an incident. A stand-in is a whole unit whose vehicles are not in the register."""

    FREE = (Status.READY, Status.AT_BASE, Status.RETURNING)

    unit = models.ForeignKey(Unit, models.PROTECT, related_name="vehicles")
    name = models.CharField(max_length=60)
    type = models.CharField(max_length=5, blank=True)
    plate = models.CharField(max_length=12, blank=True)
    crew = models.PositiveSmallIntegerField(null=True)
    water = models.PositiveIntegerField(null=True, help_text="in litres")
    radio = models.OneToOneField(Radio, models.SET_NULL, null=True, related_name="vehicle")
    has_converter = models.BooleanField(default=False)
    is_stand_in = models.BooleanField(default=False)
    removed_at = models.DateTimeField(null=True)

    status = models.CharField(max_length=12, choices=Status, default=Status.READY)
    status_at = models.DateTimeField(default=timezone.now)
    is_out = models.BooleanField(default=False, help_text="away from its base")
    defect = models.CharField(max_length=200, blank=True, help_text="why it is out of service")
    reported_at = models.DateTimeField(null=True, help_text="its own last status")
    checked_at = models.DateTimeField(null=True, help_text="its last status 1 while it was not sent")
    latitude = models.FloatField(null=True)
    longitude = models.FloatField(null=True)
    position_at = models.DateTimeField(null=True)

    objects = _InUse()

    class Meta:
        db_table = "radio_vehicle"
        ordering = ["id"]

    def __str__(self) -> str:
        return self.name or self.unit.name

    @property
    def label(self) -> str:
        return label_of(self.unit.name, self.name)

    @property
    def state(self) -> Status:
        """Its status, unless its whole unit is out of service."""
        return Status.UNAVAILABLE if self.unit.is_out_of_service else Status(self.status)

    @property
    def position(self) -> tuple[float, float] | None:
        """Only while it is fresh."""
        is_fresh = self.position_at and timezone.now() - self.position_at < POSITION_HOLDS_FOR
        return (self.latitude, self.longitude) if is_fresh and self.latitude and self.longitude else None


def label_of(unit: str, vehicle: str) -> str:
    return f"{unit}, {short_name(vehicle)}" if vehicle else unit
