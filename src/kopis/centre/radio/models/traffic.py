from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from kopis.centre.core.models import Located, User
from kopis.centre.core.phrases import said
from kopis.centre.units.models import Unit, Vehicle
from kopis.protocols import ars
from kopis.protocols.ars.explaining import ACTIVITIES


class Channel(Located):
    """A configured channel, and when anything was last heard on it."""

    name = models.CharField(max_length=60, unique=True)
    traffic_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return self.name


class Heard(Located):
    """A sequence of tones, or a status by hand or by the API. It is never changed (article 69)."""

    at = models.DateTimeField(default=timezone.now, db_index=True)
    channel = models.CharField(max_length=60, blank=True)
    tones = models.CharField(max_length=40)
    code = models.CharField(max_length=5, blank=True)
    status = models.CharField(max_length=4, blank=True)
    activity = models.CharField(max_length=20, blank=True, help_text="where annex 5 did not give it")
    call_sign = models.CharField(max_length=12, blank=True)
    radio_kind = models.CharField(max_length=10, blank=True, help_text="empty if it is not in the register")
    unit = models.ForeignKey(Unit, models.PROTECT, null=True, related_name="+")
    vehicle = models.ForeignKey(Vehicle, models.PROTECT, null=True, related_name="+", db_index=False)
    is_repeat = models.BooleanField(default=False)
    entered_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")

    class Meta:
        indexes = [models.Index(fields=["code", "id"], name="heard_by_code")]

    def __str__(self) -> str:
        return self.tones

    @property
    def activities(self) -> tuple[ars.Activity, ...]:
        if self.activity:
            return (ars.Activity(self.activity),)
        return ars.StatusReport(self.code, self.status).activities(self._kind) if self.status else ()

    @property
    def meaning(self) -> str:
        if self.activity:
            return said(ACTIVITIES[ars.Activity(self.activity)])
        signal = ars.StatusReport(self.code, self.status) if self.status else ars.read_sequence(self.tones)
        return said(ars.meaning_of(signal, self._kind)) if signal else ""

    @property
    def is_distress(self) -> bool:
        return self.activities == (ars.Activity.DISTRESS,)

    @property
    def _kind(self) -> ars.RadioKind | None:
        return ars.RadioKind(self.radio_kind) if self.radio_kind else None


class Summons(Located):
    """A radio that waits for a dispatcher: it asks to speak (article 70), or is in distress (81)."""

    heard = models.OneToOneField(Heard, models.PROTECT, related_name="+")
    caller = models.CharField(max_length=170)
    is_distress = models.BooleanField()
    answered_at = models.DateTimeField(null=True)
    answered_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["region", "caller", "is_distress"],
                condition=models.Q(answered_at=None),
                name="one_summons",
            )
        ]

    def __str__(self) -> str:
        return self.caller


class ToneCall(Located):
    """A sequence of tones to send. Once it has expired it never is."""

    class State(models.TextChoices):
        QUEUED = "queued", _("waiting for the transmitter")
        SENT = "sent", _("sent")
        ANSWERED = "answered", _("confirmed")
        UNANSWERED = "unanswered", _("no confirmation")
        NOT_SENT = "not-sent", _("not sent")

    tones = models.CharField(max_length=11)
    answer = models.CharField(max_length=5, blank=True, db_index=True, help_text="the tones that confirm it")
    called = models.CharField(max_length=100)
    unit = models.ForeignKey(Unit, models.PROTECT, null=True, related_name="+")
    route = models.CharField(max_length=80)
    is_alarm = models.BooleanField()
    state = models.CharField(max_length=10, choices=State, default=State.QUEUED)
    author = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    at = models.DateTimeField(default=timezone.now)
    expires_at = models.DateTimeField()
    keyed_at = models.DateTimeField(null=True, db_index=True)

    def __str__(self) -> str:
        return self.tones

    @property
    def is_test(self) -> bool:
        return ars.is_alarm_address(self.tones)

    @property
    def has_failed(self) -> bool:
        return self.state in (self.State.UNANSWERED, self.State.NOT_SENT)


class Recording(Located):
    """A stretch of traffic on a channel (article 110a). The digest shows any later change of its file."""

    channel = models.CharField(max_length=60)
    is_own = models.BooleanField(help_text="sent by the centre")
    started_at = models.DateTimeField(db_index=True)
    ended_at = models.DateTimeField()
    file = models.CharField(max_length=120)
    digest = models.CharField(max_length=64)

    def __str__(self) -> str:
        return self.file

    @property
    def seconds(self) -> float:
        return (self.ended_at - self.started_at).total_seconds()
