"""An order. Its transmissions and each device's delivery are separate records."""

from datetime import timedelta

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from kopis.centre.core.models import Located, User
from kopis.centre.incidents.models import Incident
from kopis.centre.runtime.models import Lane
from kopis.centre.warning.models.centres import Centre
from kopis.centre.warning.wording import title_of
from kopis.geo.gazetteer import REGIONS
from kopis.protocols.jsvv import TEST, Gong, LiveInput, Message, Order, Priority, Signal

IN_FORCE_FOR = timedelta(hours=12)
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
        if order.text:
            return cls.WARNING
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
        """Orders of one lane take turns on the air."""
        if self is Purpose.STOP:
            return Lane.STOP
        return Lane.ROUTINE if self in (Purpose.TEST, Purpose.SILENT_TEST) else Lane.WARNING


class PublicWarning(Located):
    """Any order that a centre gives: a warning, but also a STOP, a test or a page."""

    class State(models.TextChoices):
        DRAFT = "draft", _("draft")
        AWAITING_APPROVAL = "awaiting-approval", _("awaits approval")
        SENDING = "sending", _("being sent")
        SENT = "sent", _("sent")
        NOT_SENT = "not-sent", _("NOT SENT")
        STOPPING = "stopping", _("being stopped")
        STOPPED = "stopped", _("stopped")
        NOT_STOPPED = "not-stopped", _("NOT STOPPED")
        WITHDRAWN = "withdrawn", _("withdrawn")

    UNDER_STOP = frozenset({State.STOPPING, State.STOPPED, State.NOT_STOPPED})
    # A transmission that was on the air as its order was given up can still make it "sent".
    MOVES: dict[str, frozenset[State]] = {
        State.DRAFT: frozenset({State.AWAITING_APPROVAL, State.WITHDRAWN}),
        State.AWAITING_APPROVAL: frozenset({State.SENDING, State.NOT_SENT, State.WITHDRAWN}),
        State.SENDING: UNDER_STOP | {State.SENT, State.NOT_SENT, State.WITHDRAWN},
        State.SENT: UNDER_STOP | {State.SENDING},
        State.NOT_SENT: UNDER_STOP | {State.SENDING, State.SENT},
        State.WITHDRAWN: UNDER_STOP | {State.SENT},
        State.STOPPING: UNDER_STOP,
        State.STOPPED: UNDER_STOP,
        State.NOT_STOPPED: UNDER_STOP,
    }

    state = models.CharField(max_length=17, choices=State, db_index=True)
    purpose = models.CharField(max_length=11, choices=Purpose)
    # As `Order.parse` reads it. Empty if only pagers are called.
    words = models.CharField(max_length=140, blank=True)
    # The `Request` as it was made, with its area repaired.
    request = models.JSONField()
    # Where its devices and pagers are, the networks that carry it, and a few of its places by name.
    regions = models.JSONField(default=list)
    networks = models.JSONField(default=list)
    places = models.CharField(max_length=400, blank=True)
    sirens = models.PositiveIntegerField(default=0)
    air_time = models.FloatField(default=0)
    # What it stops, ends or updates. A panel text or a live input that goes with a warning is a `part` of it.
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
    # The latest `busy_until` of its deliveries.
    sounds_until = models.DateTimeField(null=True, db_index=True)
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
    def has_no_devices(self) -> bool:
        """A warning that goes only to phones, to a town's loudspeakers and onto the public page."""
        return self.is_public and not self.sirens

    @property
    def is_in_force(self) -> bool:
        is_recent = self.released_at is not None and self.released_at > timezone.now() - IN_FORCE_FOR
        return self.is_public and is_recent and not self.ended_at and self.state not in self.UNDER_STOP

    @property
    def where(self) -> str:
        return self.places or ", ".join(REGIONS[region] for region in self.regions if region in REGIONS)

    @property
    def can_be_stopped(self) -> bool:
        is_lasting = self.purpose not in (Purpose.STOP, Purpose.SILENT_TEST, Purpose.PAGE)
        return self.released_at is not None and (
            is_lasting or (self.state == self.State.SENDING and self.purpose != Purpose.STOP)
        )

    @property
    def waits_for_blocking(self) -> bool:
        return bool((self.part_of or self).request.get("wait_for_blocking"))

    @property
    def can_be_sent_again(self) -> bool:
        is_over = self.ended_at or self.state in (*self.UNDER_STOP, self.State.WITHDRAWN)
        return self.released_at is not None and not is_over

    @property
    def is_spoken(self) -> bool:
        return (order := self.order) is not None and LiveInput.CENTRE_VOICE in order.commands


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
