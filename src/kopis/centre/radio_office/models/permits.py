from datetime import date, timedelta

from django.core.validators import MaxValueValidator, MinValueValidator, RegexValidator
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from kopis.centre.core.models import Located

_AFTER_A_CHANGE = timedelta(days=14)  # article 118
_BEFORE_EXPIRY = timedelta(days=30)  # article 119


class Permit(Located):
    """An application of annex 8, and the permit (Doklad) that it becomes (articles 111 to 122)."""

    class State(models.TextChoices):
        """The last three are never stored: they follow from the dates. See `standing`."""

        APPLIED = "applied", _("applied for")
        RECOMMENDED = "recommended", _("recommended by the region")
        NOT_RECOMMENDED = "not-recommended", _("not recommended")
        REFUSED = "refused", _("refused")
        GRANTED = "granted", _("valid")
        WITHDRAWN = "withdrawn", pgettext_lazy("permit", "withdrawn")
        GIVEN_UP = "given-up", _("given up")
        REPLACED = "replaced", _("replaced")
        EXTENDED = "extended", _("expired, renewal pending")
        EXPIRED = "expired", pgettext_lazy("permit", "expired")
        LAPSED = "lapsed", _("lapsed after a change")

    PENDING = (State.APPLIED, State.RECOMMENDED)

    applicant = models.CharField(_("Applicant"), max_length=150)
    company_id = models.CharField(
        _("Company number (IČO)"), max_length=8, validators=[RegexValidator("^[0-9]{8}$", _("Eight digits."))]
    )
    unit_number = models.CharField(_("Unit's registration number"), max_length=20, blank=True)
    street = models.CharField(_("Street"), max_length=100, blank=True)
    house_number = models.CharField(_("House number"), max_length=20)
    town = models.CharField(_("Town"), max_length=100)
    postcode = models.CharField(_("Postcode"), max_length=6)
    contact = models.CharField(_("Appointed person, with title"), max_length=120)
    phone = models.CharField(_("Phone"), max_length=20, blank=True)
    mobile = models.CharField(_("Mobile phone"), max_length=20, blank=True)
    email = models.EmailField(_("E-mail"), blank=True)
    fax = models.CharField(_("Fax"), max_length=20, blank=True)
    network = models.CharField(_("For the radio net of"), max_length=150)
    attachments = models.PositiveSmallIntegerField(_("Number of attachments"), default=0)
    is_direct = models.BooleanField(
        _("Goes straight to the General Directorate (art. 113, 114)"), default=False
    )
    applied_on = models.DateField(_("Applied on"), default=timezone.localdate)
    replaces = models.ForeignKey("self", models.PROTECT, null=True, related_name="successors")

    state = models.CharField(max_length=15, choices=State, default=State.APPLIED)
    opinion_on = models.DateField(null=True)
    conditions = models.TextField(_("Further conditions"), blank=True)
    number = models.CharField(_("Permit's number"), max_length=40, blank=True)
    decided_on = models.DateField(null=True)
    valid_until = models.DateField(_("Valid until"), null=True)
    changed_on = models.DateField(null=True)
    change = models.CharField(max_length=300, blank=True)
    ended_on = models.DateField(null=True)
    reason = models.CharField(max_length=300, blank=True)

    def __str__(self) -> str:
        return f"{self.applicant}, {self.network}"

    @property
    def renew_by(self) -> date | None:
        return self.valid_until - _BEFORE_EXPIRY if self.valid_until else None

    @property
    def report_change_by(self) -> date | None:
        return self.changed_on + _AFTER_A_CHANGE if self.changed_on else None

    @property
    def renewal(self) -> "Permit | None":
        """The application that is under way to replace it."""
        return next((each for each in self.successors.all() if each.state in self.PENDING), None)

    @property
    def is_change_reported(self) -> bool:
        """By an application made within the 14 days."""
        first, last = self.changed_on, self.report_change_by
        return bool(
            first and last and any(first <= each.applied_on <= last for each in self.successors.all())
        )

    @property
    def standing(self) -> "Permit.State":
        """Whoever applied in time may go on while the application is pending (article 120)."""
        today, renewal = timezone.localdate(), self.renewal
        if self.state != self.State.GRANTED or not self.valid_until or not self.renew_by:
            return self.State(self.state)
        if self.report_change_by and today > self.report_change_by and not self.is_change_reported:
            return self.State.LAPSED
        if today <= self.valid_until:
            return self.State.GRANTED
        return self.State.EXTENDED if renewal and renewal.applied_on <= self.renew_by else self.State.EXPIRED

    @property
    def is_void(self) -> bool:
        return self.standing in (self.State.EXPIRED, self.State.LAPSED)


class PermitLine(models.Model):
    """A row on the back of the application. The region fills in the last three."""

    class Kind(models.TextChoices):
        PORTABLE = "portable", _("portable")
        MOBILE = "mobile", _("mobile")
        BASE = "base", _("base radio")
        REMOTE = "remote", _("remotely controlled")
        REPEATER = "repeater", _("repeater")

    permit = models.ForeignKey(Permit, models.CASCADE, related_name="lines")
    kind = models.CharField(_("Kind of radio"), max_length=8, choices=Kind)
    count = models.PositiveSmallIntegerField(
        _("How many"), validators=[MinValueValidator(1), MaxValueValidator(999)]
    )
    own_call_signs = models.CharField(_("Call signs from ČTÚ"), max_length=200, blank=True)
    frequencies = models.CharField(_("Frequencies"), max_length=200, blank=True)
    call_signs = models.CharField(_("Call signs"), max_length=2000, blank=True)
    project_sheet = models.CharField(_("Sheet of the net's project"), max_length=40, blank=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.count}× {self.get_kind_display()}"
