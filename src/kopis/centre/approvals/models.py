from datetime import date, timedelta

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from kopis.field.batteries import years_after

VALID_YEARS = 5  # 9.13
_RENEWAL_MONTHS = 3  # 9.15


class Category(models.TextChoices):
    RECEIVER = "KPPS1", _("controller of layer 1")
    CONTROLLER = "KPPS2", _("controller of layer 2")
    ELECTRONIC = "ES", _("electronic siren")
    ROTARY = "RS", _("rotary siren")
    WIRELESS_SYSTEM = "BMIS", _("wireless address system")
    SYSTEM = "MIS", _("address system")
    PANEL = "VIP", _("text panel")
    SENSOR = "KPM", _("sensor station")
    PAGER = "pager", _("pager")
    OTHER = "other", _("other equipment")


class DeviceType(models.Model):
    """A type series (9.1). Devices name it by its designation."""

    designation = models.CharField(_("Type designation"), max_length=100, unique=True)
    category = models.CharField(_("Category"), max_length=5, choices=Category)
    maker = models.CharField(_("Maker or supplier"), max_length=200, blank=True)
    is_first_layer_only = models.BooleanField(_("Works on layer 1 only"), default=False)
    is_listed_in_2008 = models.BooleanField(default=False)

    def __str__(self) -> str:
        return self.designation

    @property
    def certificate(self) -> "Certificate | None":
        """The one in force, else the latest."""
        return max(
            self.certificates.all(), key=lambda one: (one.is_valid, one.issued_on, one.pk), default=None
        )


class Application(models.Model):
    """One assessment of a type: the application of annex Q, its protocol (9.10) and its passport (9.11)."""

    class Result(models.TextChoices):
        MET = "met", _("meets the requirements")
        NOT_MET = "not-met", _("does not meet the requirements")

    device_type = models.ForeignKey(DeviceType, models.PROTECT, related_name="applications")
    edition = models.PositiveSmallIntegerField(
        _("Edition"), choices=[(2025, "2025"), (2022, "2022")], default=2025
    )
    applicant = models.TextField(_("Applicant: name, seat and company number"), max_length=500)
    maker = models.TextField(
        _("The maker, if the applicant is only the supplier"), max_length=500, blank=True
    )
    specimen = models.CharField(_("Serial number of the specimen"), max_length=100)
    changes = models.TextField(_("Changes since the type was last approved"), max_length=1000, blank=True)
    filed_on = models.DateField(_("Filed on"), null=True, blank=True)
    # The type's certificate when the application was begun.
    follows = models.ForeignKey("Certificate", models.PROTECT, null=True, related_name="+")
    # Of the checklist, by item: why it needs no document.
    waivers = models.JSONField(default=dict)

    protocol_number = models.CharField(_("Number of the protocol"), max_length=60, blank=True)
    tested_on = models.DateField(_("Tested on"), null=True, blank=True)
    result = models.CharField(_("Result"), max_length=7, choices=Result, blank=True)
    assessment = models.TextField(_("Assessment"), max_length=10_000, blank=True)

    passport = models.JSONField(default=dict)
    is_passport_public = models.BooleanField(default=False)

    def __str__(self) -> str:
        return str(self.device_type)

    @property
    def was_approved(self) -> bool:
        return bool(self.follows or self.device_type.is_listed_in_2008)

    @property
    def is_renewal(self) -> bool:
        """A follow-up check of a design that has not changed (9.14)."""
        return bool(self.follows and not self.follows.lapsed_on and not self.changes)

    @property
    def is_late(self) -> bool:
        """2025 has no such term."""
        if not (self.is_renewal and self.follows and self.edition == 2022):
            return False
        return (self.filed_on or timezone.localdate()) > self.follows.renew_by

    @property
    def is_closed(self) -> bool:
        """What a certificate rests on never changes."""
        return Certificate.objects.filter(application=self).exists()


class Document(models.Model):
    application = models.ForeignKey(Application, models.CASCADE, related_name="documents")
    item = models.CharField(max_length=20)
    name = models.CharField(max_length=100)
    media_type = models.CharField(max_length=40)
    size = models.PositiveIntegerField()
    sha256 = models.CharField(max_length=64)
    # What a report of `kopis conform` says of itself.
    failed_checks = models.PositiveIntegerField(null=True)
    content = models.BinaryField()

    def __str__(self) -> str:
        return self.name


class Certificate(models.Model):
    """Permission to connect (9.12). One that was issued elsewhere has no application here."""

    device_type = models.ForeignKey(DeviceType, models.PROTECT, related_name="certificates")
    application = models.OneToOneField(Application, models.PROTECT, null=True, related_name="certificate")
    number = models.CharField(_("Number of the certificate"), max_length=60)
    edition = models.PositiveSmallIntegerField()
    issued_on = models.DateField(_("Issued on"))
    valid_until = models.DateField()
    lapsed_on = models.DateField(null=True)
    lapse_reason = models.CharField(max_length=200, blank=True)

    class Meta:
        ordering = ["-issued_on", "-pk"]
        constraints = [
            models.UniqueConstraint(fields=["device_type", "number"], name="one_certificate_number")
        ]

    def __str__(self) -> str:
        return self.number

    @staticmethod
    def last_day(issued_on: date) -> date:
        return years_after(issued_on, VALID_YEARS)

    def is_valid_on(self, day: date) -> bool:
        return self.issued_on <= day <= self.valid_until and not (self.lapsed_on and self.lapsed_on <= day)

    @property
    def is_valid(self) -> bool:
        return self.is_valid_on(timezone.localdate())

    @property
    def renew_by(self) -> date:
        year, month = divmod(self.valid_until.year * 12 + self.valid_until.month - _RENEWAL_MONTHS, 12)
        end_of_month = date(year, month + 1, 1) - timedelta(days=1)
        return end_of_month.replace(day=min(self.valid_until.day, end_of_month.day))

    @property
    def is_expiring(self) -> bool:
        """From three months before the application for its renewal is due."""
        return self.is_valid and (self.renew_by - timezone.localdate()).days <= 92
