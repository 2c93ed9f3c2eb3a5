from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.db import models
from django.utils.translation import gettext_lazy as _

from kopis.centre.core.territory import Spot
from kopis.geo.gazetteer import REGIONS


class Role(models.TextChoices):
    DISPATCHER = "dispatcher", _("Dispatcher")
    SUPERVISOR = "supervisor", _("Supervisor")
    TECHNICIAN = "technician", _("Technician")
    RADIO_OFFICER = "radio-officer", _("Radio officer")
    AUDITOR = "auditor", _("Auditor")
    REGIONAL_ADMIN = "regional-admin", _("Regional administrator")
    ADMIN = "admin", _("Administrator")
    RAILWAY = "railway", _("Railway system")
    TELEPHONY = "telephony", _("Telephone system")
    AML = "aml", _("AML gateway")
    CAP = "cap", _("Source of CAP alerts")
    MONITOR = "monitor", _("Monitoring system")
    FLEET = "fleet", _("Source of vehicles' statuses and positions")


class User(AbstractBaseUser):
    """A person or a machine. Its territory is a set of region and municipality codes; empty means all."""

    username = models.CharField(_("user name"), max_length=150, unique=True)
    role = models.CharField(_("role"), max_length=20, choices=Role)
    territory = models.JSONField(_("territory"), default=list, blank=True)
    languages = models.JSONField(_("languages"), default=list, blank=True)
    is_active = models.BooleanField(_("active"), default=True)
    needs_second_factor = models.BooleanField(default=False, db_default=False)
    sessions_ended = models.PositiveIntegerField(default=0, db_default=0, help_text="how many times")
    subject = models.TextField(blank=True, default="", db_default="", help_text="at the provider of identity")

    USERNAME_FIELD = "username"
    objects = BaseUserManager["User"]()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["subject"], condition=~models.Q(subject=""), name="one_identity")
        ]

    def get_session_auth_hash(self) -> str:
        """A session lasts while this stays the same."""
        return super().get_session_auth_hash() + str(self.sessions_ended or "")

    @property
    def regions(self) -> list[str]:
        """The regions that the user reaches whole."""
        return [code for code in self.territory or REGIONS if code in REGIONS]

    @property
    def home_region(self) -> str:
        """Where the user's unlocated work belongs, if they have just one region."""
        return self.regions[0] if len(self.regions) == 1 else ""

    @property
    def territory_name(self) -> str:
        return ", ".join(REGIONS.get(code, code) for code in self.territory) or str(_("Whole country"))

    def reaches(self, spot: Spot) -> bool:
        """What has no region yet is every region's business, though not a municipality's."""
        if spot.municipality in self.territory:
            return True
        return spot.region in self.regions if spot.region else bool(self.regions)


class Token(models.Model):
    """Only the hash is kept. The token is random and long, so a fast hash is enough."""

    user = models.ForeignKey(User, models.CASCADE, related_name="tokens")
    digest = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return f"a token of {self.user}"
