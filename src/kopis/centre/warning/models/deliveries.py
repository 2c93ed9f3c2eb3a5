"""Each transmission of an order, and what came of the order at each device."""

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from kopis.centre.core.models import Located
from kopis.centre.warning.models.devices import Device
from kopis.centre.warning.models.networks import route_of
from kopis.centre.warning.models.warnings import PublicWarning
from kopis.protocols.jsvv import Layer, Order
from kopis.protocols.jsvv.translation import meaningful_part


class Carrier(models.TextChoices):
    POCSAG = "pocsag", _("layer 1")
    DMR = "dmr", _("layer 2")
    PAGERS = "pagers", _("pagers")

    @property
    def layer(self) -> Layer:
        return Layer.SECOND if self is Carrier.DMR else Layer.FIRST


class Transmission(Located):
    """A few seconds on one network's air, so that a STOP never waits long. It is the archive of 2.2.4.3."""

    class State(models.TextChoices):
        QUEUED = "queued", _("queued")
        SENT = "sent", _("sent")
        CANCELLED = "cancelled", _("cancelled")
        EXPIRED = "expired", _("NOT SENT")

    warning = models.ForeignKey(PublicWarning, models.PROTECT, related_name="transmissions")
    carrier = models.CharField(max_length=6, choices=Carrier)
    # Pairs of an address's type and its number, and the keys of the devices that will obey.
    addresses = models.JSONField()
    devices = models.JSONField(default=list)
    # A list goes to its one address, and only these individual addresses obey it.
    listed = models.JSONField(default=list)
    # It only guards against a loss, so nothing waits for it.
    is_repeat = models.BooleanField(default=False)
    air_time = models.FloatField()
    state = models.CharField(max_length=9, choices=State, default=State.QUEUED, db_index=True)
    queued_at = models.DateTimeField(default=timezone.now)
    # It moves on with every transmission that its layer makes.
    expires_at = models.DateTimeField(null=True)
    started_at = models.DateTimeField(null=True, db_index=True)
    sent_at = models.DateTimeField(null=True)
    master = models.CharField(max_length=200, blank=True)

    def __str__(self) -> str:
        return f"{self.warning} ({self.route})"

    @property
    def route(self) -> str:
        return route_of(self.region, Carrier(self.carrier).layer)

    @property
    def order(self) -> Order | None:
        """As much of its order as its layer can carry. Nothing, for pagers."""
        order = self.warning.order if self.carrier != Carrier.PAGERS else None
        return meaningful_part(order, Layer.FIRST) if order and self.carrier == Carrier.POCSAG else order


class Delivery(models.Model):
    """What came of an order at one device."""

    class State(models.TextChoices):
        FAILED = "failed", _("failed")
        NO_ANSWER = "no-answer", _("no answer")
        NOT_SENT = "not-sent", _("NOT SENT")
        DOUBTFUL = "doubtful", _("may be silent")
        IGNORED = "ignored", _("ignored as a repeat")
        UNABLE = "unable", _("can't do this")
        WAITING = "waiting", _("waits at the centre")
        QUEUED = "queued", _("not sent yet")
        SENT = "sent", _("sent")
        UNCONFIRMABLE = "unconfirmable", _("sent, can't confirm")
        DELIVERED = "delivered", _("delivered")
        PARTLY = "partly", _("sounded in part")
        SOUNDED = "sounded", _("sounded")
        DONE = "done", _("carried out")
        CANCELLED = "cancelled", _("cancelled")

        @property
        def tone(self) -> str:
            """The class of its badge, and of its mark on the map."""
            for tone, states in (
                ("danger", ("failed", "no-answer", "not-sent", "doubtful")),
                ("warn", ("ignored", "unable", "waiting", "partly")),
                ("info", ("queued", "sent")),
                ("plain", ("unconfirmable", "delivered")),
                ("ok", ("sounded", "done")),
            ):
                if self.value in states:
                    return tone
            return ""

    class Reason(models.TextChoices):
        UNHEARD = "unheard", _("its controller did not hear the order, or has restarted since")
        AT_REST = "at-rest", _("the device refused the order, or stayed at rest")
        NOT_SILENT = "not-silent", _("the device did not fall silent")
        AUDIO = "audio", _("it has an audio fault")
        MAINS = "mains", _("the mains are lost around it")
        BLOCKED = "blocked", _("it had the same order just now")
        BUSY = "busy", _("it is busy with another order")
        STOPPED = "stopped", _("a STOP came first")
        INTERRUPTED = "interrupted", _("cut off by a STOP meant for another order")
        WITHDRAWN = "withdrawn", _("it was called off before it left")
        WARNED = "warned", _("a warning is in force there")

    FAILURES = (State.FAILED, State.NO_ANSWER, State.NOT_SENT, State.DOUBTFUL, State.IGNORED)
    UNSENT = (State.QUEUED, State.WAITING)
    CONFIRMED = (State.SOUNDED, State.PARTLY, State.DONE)

    warning = models.ForeignKey(PublicWarning, models.PROTECT, related_name="deliveries", db_index=False)
    device = models.ForeignKey(Device, models.CASCADE, related_name="deliveries")
    state = models.CharField(max_length=13, choices=State)
    reason = models.CharField(max_length=11, choices=Reason, blank=True, db_default="")
    # The device does only some of the commands. If its controller got only those, they are the `words`.
    in_part = models.BooleanField(default=False, db_default=False)
    words = models.CharField(max_length=140, blank=True, db_default="")
    sent_at = models.DateTimeField(null=True)
    settled_at = models.DateTimeField(null=True)
    # Until then its controller ignores this order, having had the same one before; or the order waits.
    blocked_until = models.DateTimeField(null=True)
    # When to ask its controller next, and how many questions have gone unanswered.
    ask_at = models.DateTimeField(null=True)
    silences = models.PositiveSmallIntegerField(null=True)
    # When the device should begin, and when it will be done even if no unconfirmed STOP has arrived.
    starts_at = models.DateTimeField(null=True)
    busy_until = models.DateTimeField(null=True)
    stopped_by = models.ForeignKey(PublicWarning, models.PROTECT, null=True, related_name="+", db_index=False)
    # When an end or an update lifted the warning around this device.
    ended_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["warning", "device"], name="one_delivery")]
        indexes = [
            models.Index(fields=["ask_at"], name="delivery_due", condition=models.Q(state="sent")),
            models.Index(
                fields=["stopped_by", "warning"],
                name="delivery_stopped",
                condition=models.Q(stopped_by__isnull=False),
            ),
        ]

    def __str__(self) -> str:
        return f"{self.device}: {self.get_state_display()}"

    @property
    def tone(self) -> str:
        return self.State(self.state).tone
