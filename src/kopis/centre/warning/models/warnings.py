"""The order, each transmission of it and each device's delivery are separate records."""

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from kopis.centre.core.models import Lane, Located, User
from kopis.centre.incidents.models import Incident
from kopis.centre.warning.models.centres import Centre
from kopis.centre.warning.models.devices import Device
from kopis.centre.warning.models.networks import route_of
from kopis.centre.warning.wording import title_of
from kopis.protocols.jsvv import TEST, Gong, Layer, LiveInput, Message, Order, Priority, Signal

_OF_A_TEST = {Signal.TEST_TONE, Message.SIREN_TEST, *(m for m in Message if "TEST_NOTICE" in m.name)}


class Purpose(models.TextChoices):
    WARNING = "warning"
    END = "end"
    VOICE = "voice"
    CALL_OUT = "call-out"
    TEST = "test"
    SILENT_TEST = "silent-test"
    STOP = "stop"
    PAGE = "page"

    @classmethod
    def of(cls, order: Order | None) -> "Purpose":
        if order is None:
            return cls.PAGE
        if order.priority is Priority.P1:
            return cls.STOP
        if order == TEST:
            return cls.SILENT_TEST
        meaning = set(order.commands) - set(Gong)
        for purpose, commands in (
            (cls.VOICE, {LiveInput.CENTRE_VOICE}),
            (cls.END, {Message.END_OF_WARNING}),
            (cls.CALL_OUT, {Signal.FIRE_ALARM, Message.FIRE_ALARM}),
            (cls.TEST, _OF_A_TEST),
        ):
            if meaning <= commands:
                return purpose
        return cls.WARNING

    @property
    def lane(self) -> Lane:
        if self is Purpose.STOP:
            return Lane.STOP
        if self in (Purpose.WARNING, Purpose.END, Purpose.VOICE):
            return Lane.WARNING
        return Lane.CALL_OUT if self in (Purpose.CALL_OUT, Purpose.PAGE) else Lane.ROUTINE


class PublicWarning(Located):
    """Any order that a centre gives: a warning, but also a STOP, a test or a page."""

    class State(models.TextChoices):
        DRAFT = "draft", _("draft")
        AWAITING_APPROVAL = "awaiting-approval", _("awaits approval")
        SENDING = "sending", _("being sent")
        SENT = "sent", _("sent")
        NOT_SENT = "not-sent", _("NOT SENT")
        STOPPED = "stopped", _("stopped")
        WITHDRAWN = "withdrawn", _("withdrawn")

    state = models.CharField(max_length=17, choices=State, db_index=True)
    purpose = models.CharField(max_length=11, choices=Purpose)
    # As `Order.parse` reads it. Empty if only pagers are called.
    words = models.CharField(max_length=140, blank=True)
    # The `Request` as it was made, with its area repaired.
    request = models.JSONField()
    regions = models.JSONField(default=list)
    sirens = models.PositiveIntegerField(default=0)
    air_time = models.FloatField(default=0)
    # What it stops, ends or updates. A panel text that goes with a warning is a `part` of it.
    follows = models.ForeignKey("self", models.PROTECT, null=True, related_name="followers")
    part_of = models.ForeignKey("self", models.PROTECT, null=True, related_name="parts")
    incident = models.ForeignKey(Incident, models.PROTECT, null=True, related_name="warnings")

    author = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    centre = models.ForeignKey(Centre, models.PROTECT, null=True, related_name="+")
    operator = models.PositiveSmallIntegerField(default=0)
    approved_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    override_reason = models.CharField(max_length=500, blank=True)
    key = models.CharField(max_length=200, blank=True, db_index=True)
    digest = models.CharField(max_length=64, blank=True, db_index=True)

    created_at = models.DateTimeField(default=timezone.now)
    released_at = models.DateTimeField(null=True, db_index=True)
    expires_at = models.DateTimeField(null=True)
    ended_at = models.DateTimeField(null=True)
    # Set while the microphone is open.
    speaks_until = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return title_of(self.words)

    @property
    def order(self) -> Order | None:
        return Order.parse(self.words) if self.words else None

    @property
    def is_public(self) -> bool:
        """Whether it warns the public of a danger, unlike a test, a call-out or a STOP."""
        return self.purpose == Purpose.WARNING and self.part_of_id is None

    @property
    def can_be_stopped(self) -> bool:
        is_lasting = self.purpose not in (Purpose.STOP, Purpose.SILENT_TEST, Purpose.PAGE)
        return self.released_at is not None and (
            is_lasting or (self.state == self.State.SENDING and self.purpose != Purpose.STOP)
        )

    @property
    def is_spoken(self) -> bool:
        return (order := self.order) is not None and LiveInput.CENTRE_VOICE in order.commands


class Carrier(models.TextChoices):
    POCSAG = "pocsag", _("layer 1")
    DMR = "dmr", _("layer 2")
    PAGERS = "pagers", _("pagers")

    @property
    def layer(self) -> Layer:
        return Layer.SECOND if self is Carrier.DMR else Layer.FIRST


class Transmission(Located):
    """A few seconds on one region's air, so that a STOP never waits long. It is the archive of 2.2.4.3."""

    class State(models.TextChoices):
        QUEUED = "queued", _("queued")
        SENT = "sent", _("sent")
        CANCELLED = "cancelled", _("cancelled")
        EXPIRED = "expired", _("NOT SENT")

    warning = models.ForeignKey(PublicWarning, models.PROTECT, related_name="transmissions")
    carrier = models.CharField(max_length=6, choices=Carrier)
    # Pairs of an address's type and its number, and the keys of the devices that it is meant for.
    addresses = models.JSONField()
    devices = models.JSONField(default=list)
    air_time = models.FloatField()
    state = models.CharField(max_length=9, choices=State, default=State.QUEUED, db_index=True)
    sent_at = models.DateTimeField(null=True)
    master = models.CharField(max_length=200, blank=True)

    def __str__(self) -> str:
        return f"{self.warning} ({self.route})"

    @property
    def route(self) -> str:
        return route_of(self.region, Carrier(self.carrier).layer)


class Delivery(models.Model):
    """What came of an order at one device."""

    class State(models.TextChoices):
        FAILED = "failed", _("failed")
        NO_ANSWER = "no-answer", _("no answer")
        NOT_SENT = "not-sent", _("NOT SENT")
        IGNORED = "ignored", _("ignored as a repeat")
        UNABLE = "unable", _("can't do this")
        WAITING = "waiting", _("waits for its blocking time")
        QUEUED = "queued", _("not sent yet")
        SENT = "sent", _("sent")
        UNCONFIRMABLE = "unconfirmable", _("sent, can't confirm")
        DELIVERED = "delivered", _("delivered")
        SOUNDED = "sounded", _("sounded")
        DONE = "done", _("carried out")
        CANCELLED = "cancelled", _("cancelled")

        @property
        def tone(self) -> str:
            """The class of its badge, and of its mark on the map."""
            for tone, states in (
                ("danger", ("failed", "no-answer", "not-sent")),
                ("warn", ("ignored", "unable", "waiting")),
                ("info", ("queued", "sent")),
                ("plain", ("unconfirmable", "delivered")),
                ("ok", ("sounded", "done")),
            ):
                if self.value in states:
                    return tone
            return ""

    FAILURES = (State.FAILED, State.NO_ANSWER, State.NOT_SENT, State.IGNORED)
    UNSENT = (State.QUEUED, State.WAITING)

    warning = models.ForeignKey(PublicWarning, models.PROTECT, related_name="deliveries", db_index=False)
    device = models.ForeignKey(Device, models.CASCADE, related_name="deliveries")
    state = models.CharField(max_length=13, choices=State)
    sent_at = models.DateTimeField(null=True)
    settled_at = models.DateTimeField(null=True)
    # Until then its controller ignores this order, having had the same one before.
    blocked_until = models.DateTimeField(null=True)
    # When to ask its controller next, and how many questions have gone unanswered.
    ask_at = models.DateTimeField(null=True)
    silences = models.PositiveSmallIntegerField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["warning", "device"], name="one_delivery")]
        indexes = [models.Index(fields=["ask_at"], name="delivery_due", condition=models.Q(state="sent"))]

    def __str__(self) -> str:
        return f"{self.device}: {self.get_state_display()}"

    @property
    def tone(self) -> str:
        return self.State(self.state).tone


class Speech(models.Model):
    """A moment of live voice, on its way from the node with the browser to the nodes with the radios."""

    warning = models.ForeignKey(PublicWarning, models.CASCADE, related_name="speech")
    pcm = models.BinaryField()
    at = models.DateTimeField()

    def __str__(self) -> str:
        return f"{self.warning} at {self.at}"


class Scenario(Located):
    """A saved `Request`: the area and every channel, for a dam or a plant."""

    name = models.CharField(max_length=100)
    request = models.JSONField()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["region", "municipality", "name"], name="one_scenario")
        ]

    def __str__(self) -> str:
        return self.name
