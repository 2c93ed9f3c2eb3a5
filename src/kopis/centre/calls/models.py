from django.db import models
from django.utils.translation import gettext_lazy as _

from kopis.centre.callers.models import Contact
from kopis.centre.core.models import User


class Call(models.Model):
    """The telephone system's side of a contact. Who has it, and since when, is in the contact's work."""

    class State(models.TextChoices):
        RINGING = "ringing", _("ringing")
        ANSWERED = "answered", _("answered")
        ENDED = "ended", _("ended")
        MISSED = "missed", _("missed")
        REFUSED = "refused", _("refused")

    contact = models.OneToOneField(Contact, models.CASCADE, primary_key=True, related_name="call")
    # None for the centre's own telephone.
    system = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", db_index=False)
    external_id = models.CharField(max_length=100, help_text="a later call may have it again")
    state = models.CharField(max_length=8, choices=State, default=State.RINGING)

    class Meta:
        indexes = [models.Index(fields=["system", "external_id"], name="calls_by_id")]

    def __str__(self) -> str:
        return self.external_id


class VehicleData(models.Model):
    """An eCall's minimum set of data, as it came."""

    contact = models.ForeignKey(Contact, models.CASCADE, related_name="+")
    content = models.BinaryField()
    is_readable = models.BooleanField()

    def __str__(self) -> str:
        return f"eCall {self.pk}"
