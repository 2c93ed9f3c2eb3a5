import secrets
from collections.abc import Iterable
from typing import Any

from django.db import models
from django.utils.translation import gettext_lazy as _

from kopis.centre.approvals.rules import Connection
from kopis.centre.core.models import Located
from kopis.centre.core.models.located import LocatedQuerySet
from kopis.centre.units.models import Unit
from kopis.geo.sirens import Siren, SirenKind
from kopis.protocols.jsvv.queue import DEFAULT_BLOCKING_TIME


class Kind(models.TextChoices):
    ELECTRONIC = SirenKind.ELECTRONIC.value, _("electronic siren")
    ROTARY = SirenKind.ROTARY.value, _("rotary siren")
    ADDRESS_SYSTEM = SirenKind.ADDRESS_SYSTEM.value, _("address system")
    PANEL = SirenKind.PANEL.value, _("text panel")
    SENSOR = SirenKind.SENSOR.value, _("sensor station")


class AutonomousSystem(Located):
    """A municipality's or a plant's own means of starting devices that are in JSVV too (chapter 7)."""

    name = models.CharField(max_length=100, unique=True)
    operator = models.CharField(max_length=200, blank=True)

    def __str__(self) -> str:
        return self.name


# What decides which orders a device takes, and by which addresses.
RECEIVER_FIELDS = frozenset(
    {
        *("network", "kind", "edition", "list_pages"),
        *("pocsag_address", "pocsag_test", "pocsag_region", "pocsag_district", "pocsag_groups"),
        *("dmr_address", "dmr_region", "dmr_district", "dmr_groups_a", "dmr_groups_b", "dmr_unsure"),
    }
)


def _new_revision() -> int:
    """Random, so that a change that was rolled back is never taken for a later one."""
    return secrets.randbits(40)


class DeviceQuerySet(LocatedQuerySet["Device"]):
    def bulk_create(self, objs: Iterable["Device"], *args: Any, **options: Any) -> list["Device"]:
        devices = list(objs)
        for device in devices:
            device.revision = _new_revision()
        return super().bulk_create(devices, *args, **options)

    def update(self, **values: Any) -> int:
        if RECEIVER_FIELDS.intersection(values):
            values["revision"] = _new_revision()
        return super().update(**values)


class Device(Located):
    """An end device with its controller. It is on a layer if it has an individual address there.

    The group addresses are those that the controller holds now, in the order of its places, with zero for
    an empty one. The planner trusts these alone, never a `Group`'s list of members.
    """

    name = models.CharField(max_length=100)
    kind = models.CharField(max_length=14, choices=Kind)
    edition = models.PositiveSmallIntegerField(default=2025)
    latitude = models.FloatField()
    longitude = models.FloatField()
    district = models.CharField(max_length=12, blank=True)
    orp = models.CharField(max_length=12, blank=True)
    place = models.CharField(max_length=200, blank=True)
    approximate = models.BooleanField(default=True)
    stated_region = models.CharField(max_length=5, blank=True)
    stated_municipality = models.CharField(max_length=100, blank=True)

    # The region whose radio network its controller is set to (2.4.3). Borders and positions never change it.
    network = models.CharField(max_length=5, default="")
    list_pages = models.BooleanField(default=False)
    pocsag_address = models.PositiveIntegerField(null=True, unique=True)
    pocsag_region = models.PositiveIntegerField(null=True)
    pocsag_district = models.PositiveIntegerField(null=True)
    pocsag_groups = models.JSONField(default=list)
    pocsag_test = models.PositiveIntegerField(null=True, unique=True)
    dmr_address = models.PositiveIntegerField(null=True, unique=True)
    dmr_region = models.PositiveIntegerField(null=True)
    dmr_district = models.PositiveIntegerField(null=True)
    dmr_groups_a = models.JSONField(default=list)
    dmr_groups_b = models.JSONField(default=list)
    # Pairs of a type and an address that it may or may not hold, since a change is not confirmed.
    dmr_unsure = models.JSONField(default=list)
    # It changes with any of `RECEIVER_FIELDS`, so that planning need not read them all again.
    revision = models.BigIntegerField(default=0)
    blocking_time = models.PositiveSmallIntegerField(default=DEFAULT_BLOCKING_TIME)

    rating_db = models.FloatField(null=True)
    height_m = models.FloatField(null=True)
    spread_m = models.FloatField(null=True)
    battery_chemistry = models.CharField(max_length=20, blank=True)
    battery_ah = models.FloatField(null=True)
    battery_installed = models.DateField(null=True)
    battery_cells = models.PositiveSmallIntegerField(null=True)
    battery_years = models.PositiveSmallIntegerField(null=True)
    idle_ma = models.FloatField(null=True)
    active_a = models.FloatField(null=True)

    # For type approval: its type's designation, and the reference of the region's consent to its last move.
    device_type = models.CharField(max_length=100, blank=True)
    connected_on = models.DateField(null=True)
    move_consent = models.CharField(max_length=100, blank=True)
    moved_on = models.DateField(null=True)

    unit = models.ForeignKey(Unit, models.SET_NULL, null=True, related_name="sirens")
    system = models.ForeignKey(AutonomousSystem, models.SET_NULL, null=True, related_name="devices")
    # Out of service by a technician's word, or faulty by its own. Orders are sent to it all the same.
    out_of_service = models.BooleanField(default=False)
    faulty = models.BooleanField(default=False)
    battery_volts = models.FloatField(null=True)
    sensors = models.PositiveSmallIntegerField(default=1)

    heard_at = models.DateTimeField(null=True)
    # The counter of its last message, and the references of its last reports, to know repeats by.
    counter = models.BigIntegerField(null=True)
    reports = models.JSONField(default=list)
    # The fingerprints of the keys that it may be using, oldest first. None means the primary keys.
    keys = models.JSONField(default=list)
    # When its last periodic check ended, the next step of the one under way, and questions unanswered.
    checked_at = models.DateTimeField(null=True)
    check_step = models.PositiveSmallIntegerField(default=0)
    silences = models.PositiveSmallIntegerField(default=0)
    # What its controller last said of its settings, and its own time of the newest record read from it.
    settings = models.JSONField(default=dict)
    log_read_to = models.BigIntegerField(null=True)

    objects = DeviceQuerySet.as_manager()  # type: ignore[misc]

    class Meta:
        base_manager_name = "objects"
        indexes = [
            models.Index(fields=["network", "revision"], name="device_revision"),
            models.Index(fields=["region", "checked_at"], name="device_region"),
            models.Index(fields=["network", "checked_at"], name="device_network"),
        ]

    def __str__(self) -> str:
        return self.name

    def save(self, *, update_fields: Iterable[str] | None = None, **options: Any) -> None:
        self.network = self.network or self.region
        fields = None if update_fields is None else set(update_fields)
        if fields is None or fields & RECEIVER_FIELDS:
            self.revision = _new_revision()
            fields = fields and {*fields, "revision"}
        super().save(update_fields=fields, **options)

    @property
    def connection(self) -> Connection:
        return Connection(
            self.device_type,
            self.connected_on,
            self.moved_on,
            bool(self.move_consent),
            bool(self.dmr_address),
        )

    @property
    def siren(self) -> Siren:
        """The device as the acoustic model takes it."""
        return Siren(
            *(self.name, self.kind, self.latitude, self.longitude),
            *(self.rating_db, self.height_m, self.spread_m, self.edition),
            faulty=self.faulty or self.out_of_service,
            key=str(self.pk),
        )


class Group(Located):
    """Devices that are chosen together, and the addresses that their controllers should share (4.3.1)."""

    class Kind(models.TextChoices):
        REGION = "region", _("regional")
        DISTRICT = "district", _("district")
        A = "a", _("group A")
        B = "b", _("group B")

    name = models.CharField(max_length=100, unique=True)
    kind = models.CharField(max_length=8, choices=Kind)
    district = models.CharField(max_length=12, blank=True)
    pocsag_address = models.PositiveIntegerField(null=True)
    dmr_address = models.PositiveIntegerField(null=True)
    members = models.ManyToManyField(Device, related_name="groups")

    def __str__(self) -> str:
        return self.name

    @property
    def membership(self) -> models.Q:
        """A regional or district group holds whatever stands there."""
        if self.kind == self.Kind.REGION:
            return models.Q(region=self.region)
        if self.kind == self.Kind.DISTRICT:
            return models.Q(district=self.district)
        return models.Q(pk__in=self.members.values("pk"))
