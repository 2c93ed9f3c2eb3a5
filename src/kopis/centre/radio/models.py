from django.db import models
from django.utils import timezone

from kopis.centre.core.models import Located
from kopis.centre.incidents.models import Unit


class Radio(models.Model):
    """A radio that sends statuses. The register, not the plan, has the last word on its call sign."""

    code = models.CharField(max_length=5, unique=True)
    call_sign = models.CharField(max_length=12, unique=True)
    kind = models.CharField(max_length=10)
    unit = models.ForeignKey(Unit, models.PROTECT, related_name="radios")

    def __str__(self) -> str:
        return self.call_sign


class AlarmReceiver(models.Model):
    """The receiver at a volunteer unit's fire house, with its address `PR B TU`."""

    address = models.CharField(max_length=5, unique=True)
    unit = models.OneToOneField(Unit, models.PROTECT, related_name="alarm_receiver")

    def __str__(self) -> str:
        return self.address


class Heard(Located):
    """A sequence of tones, from whomever. The other fields are empty unless it is a status."""

    at = models.DateTimeField(default=timezone.now)
    tones = models.CharField(max_length=40)
    code = models.CharField(max_length=5, blank=True)
    status = models.CharField(max_length=1, blank=True)
    call_sign = models.CharField(max_length=12, blank=True)
    activities = models.JSONField(default=list)
    unit = models.ForeignKey(Unit, models.PROTECT, null=True, related_name="+")

    def __str__(self) -> str:
        return self.tones


class ToneCall(Located):
    """A sequence of tones to send. Once it has expired it never is."""

    tones = models.CharField(max_length=10)
    expires_at = models.DateTimeField()
    sent_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return self.tones

    @property
    def route(self) -> str:
        return route_of(self.region)


def route_of(region: str) -> str:
    return f"radio:{region}"
