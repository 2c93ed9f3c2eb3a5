from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from kopis.centre.incidents.models import Assignment
from kopis.centre.radio.models import ToneCall


class CallOut(models.Model):
    """One alerting of a unit, repeated until it is confirmed or the tries run out."""

    class State(models.TextChoices):
        QUEUED = "queued", _("waiting for the transmitter")
        SENT = "sent", _("alarm sent")
        CONFIRMED = "confirmed", _("alarm confirmed")
        UNANSWERED = "unanswered", _("no confirmation")
        NOT_SENT = "not-sent", _("alarm not sent")
        CANCELLED = "cancelled", _("cancelled")

    AWAITED = (State.QUEUED, State.SENT)

    assignment = models.ForeignKey(Assignment, models.PROTECT, related_name="call_outs")
    state = models.CharField(max_length=12, choices=State, default=State.QUEUED)
    tries = models.PositiveSmallIntegerField(default=1)
    call = models.OneToOneField(ToneCall, models.PROTECT, related_name="+")
    started_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return str(self.assignment)

    @property
    def has_failed(self) -> bool:
        return self.state in (self.State.UNANSWERED, self.State.NOT_SENT)
