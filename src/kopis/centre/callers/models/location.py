from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from kopis.centre.callers.models.contacts import Contact
from kopis.geo.distance import kilometres

_UNKNOWN_METRES = 1000


class Fix(models.Model):
    """One word on where a caller is. `outline` is a list of [latitude, longitude]; a bare point has none."""

    class Method(models.TextChoices):
        SATELLITE = "satellite", _("satellite")
        WIFI = "wifi", _("Wi-Fi")
        CELL = "cell", _("cell")
        FUSED = "fused", _("combined")
        UNKNOWN = "unknown", _("unknown method")

    contact = models.ForeignKey(Contact, models.CASCADE, related_name="fixes")
    source = models.CharField(max_length=8, choices=Contact.Source)
    method = models.CharField(max_length=9, choices=Method, blank=True)
    latitude = models.FloatField()
    longitude = models.FloatField()
    radius = models.FloatField(null=True, help_text="in metres, if the area is a circle")
    outline = models.JSONField(default=list)
    confidence = models.FloatField(null=True, help_text="in per cent")
    altitude = models.FloatField(null=True)
    region = models.CharField(max_length=5, blank=True)
    place = models.CharField(max_length=200, blank=True)
    measured_at = models.DateTimeField(null=True)
    received_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.place or f"{self.latitude:.5f}, {self.longitude:.5f}"

    @property
    def reach(self) -> float:
        """Metres from its middle to its edge. A bare point's are unknown, and count as many."""
        if self.radius or not self.outline:
            return self.radius or _UNKNOWN_METRES
        return 1000 * float(kilometres(self.latitude, self.longitude, *zip(*self.outline, strict=True)).max())


class AmlReport(models.Model):
    """An AML message as it came. It may come before the text or the call that it belongs to."""

    class Carrier(models.TextChoices):
        TEXT = "text"
        DATA = "data"
        HTTPS = "https"

    number = models.CharField(max_length=64, db_index=True)
    carrier = models.CharField(max_length=5, choices=Carrier)
    content = models.BinaryField()
    received_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return f"{self.carrier} {self.pk}"


class Cell(models.Model):
    """A cell of an operator's network. Without a width it reaches all round."""

    operator = models.CharField(max_length=40)
    area_code = models.BigIntegerField()
    cell_id = models.BigIntegerField()
    latitude = models.FloatField()
    longitude = models.FloatField()
    radius = models.FloatField()
    azimuth = models.FloatField(null=True)
    width = models.FloatField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["operator", "area_code", "cell_id"], name="one_cell")]
        indexes = [models.Index(fields=["operator", "cell_id"], name="cells_by_id")]

    def __str__(self) -> str:
        return f"{self.operator} {self.area_code}/{self.cell_id}"
