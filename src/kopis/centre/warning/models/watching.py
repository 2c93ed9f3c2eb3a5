from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from kopis.centre.core.models import Located
from kopis.centre.desks.models import Work
from kopis.centre.warning.models.devices import Device
from kopis.centre.warning.wording import FAULTS, SENSOR_STATES
from kopis.protocols.jsvv import SensorState


class Fault(models.Model):
    """Something that is wrong with a device now. The journal keeps those that are over."""

    class Kind(models.TextChoices):
        SILENT = "silent", FAULTS["silent"]
        MAINS = "mains", FAULTS["mains"]
        BATTERY = "battery", FAULTS["battery"]
        AUDIO = "audio", FAULTS["audio"]
        SPEAKERS = "speakers", FAULTS["speakers"]
        CABINET = "cabinet", FAULTS["cabinet"]
        LINE = "line", FAULTS["line"]
        CONTROLLER = "controller", FAULTS["controller"]
        FLAPPING = "flapping", FAULTS["flapping"]
        SENSOR = "sensor", FAULTS["sensor"]

    # With these it may not sound. An electronic device outlives its mains on a battery.
    DISABLING = (Kind.SILENT, Kind.BATTERY, Kind.AUDIO, Kind.LINE, Kind.CONTROLLER)

    device = models.ForeignKey(Device, models.CASCADE, related_name="faults", db_index=False)
    kind = models.CharField(max_length=10, choices=Kind)
    since = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["device", "kind"], name="one_fault")]

    def __str__(self) -> str:
        return self.get_kind_display()


class Reading(models.Model):
    """`value` is missing if the sensor is faulty, or sends bytes that only its maker can read."""

    device = models.ForeignKey(Device, models.CASCADE, related_name="readings", db_index=False)
    sensor = models.PositiveSmallIntegerField()
    at = models.DateTimeField()
    value = models.FloatField(null=True)
    unit = models.CharField(max_length=8)
    state = models.PositiveSmallIntegerField(
        choices=[(key.value, name) for key, name in SENSOR_STATES.items()]
    )

    class Meta:
        indexes = [models.Index(fields=["device", "sensor", "at"], name="reading_order")]

    def __str__(self) -> str:
        return "—" if self.value is None else f"{self.value:g} {self.unit}"

    @property
    def is_past_a_limit(self) -> bool:
        return SensorState(self.state).is_past_a_limit


class Crossing(Located):
    """A sensor beyond a limit, as work for a dispatcher."""

    device = models.ForeignKey(Device, models.CASCADE, related_name="crossings")
    sensor = models.PositiveSmallIntegerField()
    work = models.OneToOneField(Work, models.PROTECT, related_name="+")

    def __str__(self) -> str:
        return _("{device}, sensor {sensor}").format(device=self.device, sensor=self.sensor)
