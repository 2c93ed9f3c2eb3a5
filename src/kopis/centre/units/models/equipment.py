from django.db import models

from kopis.centre.core.models import Located
from kopis.centre.units.models.units import Unit
from kopis.protocols import ars


class Station(Located):
    """A fire station or a volunteers' fire house."""

    name = models.CharField(max_length=100, unique=True)
    owner = models.CharField(max_length=12)
    latitude = models.FloatField()
    longitude = models.FloatField()

    class Meta:
        db_table = "radio_station"

    def __str__(self) -> str:
        return self.name

    @property
    def base(self) -> "Radio | None":
        bases = [radio for radio in self.radios.all() if radio.kind == ars.RadioKind.BASE]
        return min(bases, key=lambda radio: radio.pk, default=None)


class UnitEntry(models.Model):
    """What the radio network knows of a unit. Its alarm receiver has the address `PR B TU`."""

    unit = models.OneToOneField(Unit, models.CASCADE, related_name="entry")
    owner = models.CharField(max_length=12)
    station = models.ForeignKey(Station, models.PROTECT, null=True, related_name="entries")
    alarm_address = models.CharField(max_length=5, blank=True)

    class Meta:
        db_table = "radio_unitentry"
        constraints = [
            models.UniqueConstraint(
                fields=["alarm_address"], condition=~models.Q(alarm_address=""), name="one_alarm_address"
            )
        ]

    def __str__(self) -> str:
        return str(self.unit)


class Radio(Located):
    """The register, not the plan, has the last word on the call sign of a code.

    A radio with a `holder` is that person's own (article 72).
    """

    call_sign = models.CharField(max_length=12, unique=True)
    code = models.CharField(max_length=5, blank=True)
    kind = models.CharField(max_length=10)
    owner = models.CharField(max_length=12)
    station = models.ForeignKey(Station, models.PROTECT, null=True, related_name="radios")
    unit = models.ForeignKey(Unit, models.PROTECT, null=True, related_name="radios")
    holder = models.CharField(max_length=100, blank=True)
    serial = models.CharField(max_length=60, blank=True)
    added_at = models.DateTimeField(auto_now_add=True)
    # What it last said of itself.
    activity = models.CharField(max_length=20, blank=True)
    activity_at = models.DateTimeField(null=True)

    class Meta:
        db_table = "radio_radio"
        ordering = ["call_sign"]
        constraints = [
            models.UniqueConstraint(fields=["code"], condition=~models.Q(code=""), name="one_radio_code")
        ]

    def __str__(self) -> str:
        return self.call_sign
