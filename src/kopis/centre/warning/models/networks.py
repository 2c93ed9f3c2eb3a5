from datetime import timedelta

from django.db import models
from django.utils import timezone

from kopis.centre.core.models import Located
from kopis.centre.runtime.models import Link
from kopis.centre.warning.models.devices import Device
from kopis.geo.gazetteer import REGIONS
from kopis.protocols.jsvv import Layer


class Network(Located):
    """A region's radio network (2.4.2). Its number is the one that its masters were last started with."""

    number = models.PositiveSmallIntegerField(null=True)
    encrypted_keys = models.TextField(blank=True)
    # The first counter of layer 2 that no master has been given yet.
    counter = models.BigIntegerField(null=True)
    check_minutes = models.PositiveSmallIntegerField(default=60)
    sensor_minutes = models.PositiveSmallIntegerField(default=10)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["region"], name="one_network")]

    def __str__(self) -> str:
        return REGIONS[self.region]


class Master(Located):
    """A node's link to a layer of a network. Of the two that 2.4.7 asks for, one is on duty at a time."""

    TERM = timedelta(seconds=8)
    VOICE = 0  # in place of a layer: the radio for live voice

    layer = models.PositiveSmallIntegerField()
    node = models.CharField(max_length=120)
    name = models.CharField(max_length=70)
    # Set for the master that was on duty last, and in the future while it still is.
    on_duty_until = models.DateTimeField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["node", "name"], name="one_master")]

    def __str__(self) -> str:
        return f"{Link.title_of(self.name)} ({self.node})"

    @property
    def is_on_duty(self) -> bool:
        return self.on_duty_until is not None and self.on_duty_until > timezone.now()


class BaseStation(Located):
    """A transmitter of one layer (2.4.5.2, 2.4.6.3), with its identification number (2.4.11).

    It is checked through its `monitor`, a device that hears no other station and can answer on layer 2.
    """

    number = models.PositiveIntegerField(unique=True)
    name = models.CharField(max_length=100)
    layer = models.PositiveSmallIntegerField()
    latitude = models.FloatField()
    longitude = models.FloatField()
    monitor = models.ForeignKey(Device, models.SET_NULL, null=True, related_name="+")
    checked_at = models.DateTimeField(null=True)
    heard_at = models.DateTimeField(null=True)
    silences = models.PositiveSmallIntegerField(default=0)
    # On layer 1: when the silent test left whose arrival the monitor is yet to confirm.
    probed_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return self.name

    @property
    def route(self) -> str:
        return route_of(self.region, Layer.FIRST)


def route_of(region: str, layer: Layer) -> str:
    return f"warning:{region}:{layer.value}"
