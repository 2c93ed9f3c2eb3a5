from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from kopis.centre.core.models import User
from kopis.centre.incidents.models import Assignment, Incident
from kopis.centre.units.models import Means, Member, Status, Unit
from kopis.centre.units.models.vehicles import label_of
from kopis.centre.units.vehicle_types import short_name

TO_MEMBERS = (Means.SMS, Means.TELEPHONE)


class CallOut(models.Model):
    """One alarm of a unit, for one or more of its vehicles, until they have all turned out."""

    incident = models.ForeignKey(Incident, models.PROTECT, related_name="call_outs")
    unit = models.ForeignKey(Unit, models.PROTECT, related_name="+")
    assignments = models.ManyToManyField(Assignment, related_name="call_outs")
    author = models.ForeignKey(
        User, models.PROTECT, null=True, related_name="+", help_text="none for a rule's"
    )
    started_at = models.DateTimeField(default=timezone.now)
    turn_out_by = models.DateTimeField()
    reached_at = models.DateTimeField(null=True, help_text="by the dispatcher, another way")
    turned_out_at = models.DateTimeField(null=True)
    is_late = models.BooleanField(default=False)
    is_short = models.BooleanField(default=False, db_default=False, help_text="of its least crew")
    ended_at = models.DateTimeField(null=True, help_text="once no vehicle is awaited")

    class Meta:
        indexes = [models.Index(fields=["unit"], condition=models.Q(ended_at=None), name="awaited_call_outs")]

    def __str__(self) -> str:
        return f"{self.unit}: {self.incident}"

    @property
    def label(self) -> str:
        return label_of(
            self.unit.name,
            " + ".join(short_name(one.vehicle.name) for one in self.assignments.order_by("id")),
        )

    @property
    def awaited(self) -> list[Assignment]:
        return list(self.assignments.filter(released_at=None, vehicle__status=Status.CALLED))

    @property
    def asks_members(self) -> bool:
        return any(alert.means in TO_MEMBERS for alert in self.alerts.all())

    @property
    def latest_alerts(self) -> list["Alert"]:
        return list({alert.means: alert for alert in self.alerts.all()}.values())


class Alert(models.Model):
    """The alerting by one means, repeated until it is confirmed or the tries run out."""

    class State(models.TextChoices):
        QUEUED = "queued", _("waiting to be sent")
        SENT = "sent", _("sent")
        CONFIRMED = "confirmed", _("confirmed")
        SOUNDED = "sounded", _("sounded")
        DELIVERED = "delivered", _("delivered")
        UNANSWERED = "unanswered", _("no confirmation")
        NOT_SENT = "not-sent", _("NOT SENT")
        CANCELLED = "cancelled", _("cancelled")

    ARRIVED = (State.CONFIRMED, State.SOUNDED)  # a text in a phone brings nobody yet
    FAILED = (State.UNANSWERED, State.NOT_SENT)

    call_out = models.ForeignKey(CallOut, models.PROTECT, related_name="alerts")
    means = models.CharField(max_length=12, choices=Means)
    state = models.CharField(max_length=10, choices=State, default=State.QUEUED)
    tries = models.PositiveSmallIntegerField(default=0)
    # The rows that carry it, in the app of its means, over all tries.
    carriers = models.JSONField(default=list)
    wait_until = models.DateTimeField(null=True, help_text="empty once nothing more is awaited")
    cause = models.TextField(blank=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.get_means_display()

    @property
    def has_failed(self) -> bool:
        return self.state in self.FAILED


class Summons(models.Model):
    """One member's alarm, with their link and their answer."""

    class Answer(models.TextChoices):
        COMING = "coming", _("coming")
        LATER = "later", _("coming later")
        NOT_COMING = "not-coming", _("not coming")

    call_out = models.ForeignKey(CallOut, models.PROTECT, related_name="summonses")
    member = models.ForeignKey(Member, models.SET_NULL, null=True, related_name="+")
    name = models.CharField(max_length=100)
    phone = models.CharField(max_length=20, db_index=True)
    function = models.CharField(max_length=60, blank=True)
    token = models.CharField(max_length=20, unique=True)
    answer = models.CharField(max_length=10, choices=Answer, blank=True)
    answered_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["name", "id"]

    def __str__(self) -> str:
        return self.name
