from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from kopis.centre.callers.models import Contact
from kopis.centre.core.models import User
from kopis.centre.sms.models.templates import Template
from kopis.protocols import sms


class Arrival(models.Model):
    """A PDU as it came, committed before the operator heard that it had."""

    class Priority(models.IntegerChoices):
        FIRST = 0, "of a conversation that a dispatcher holds"
        IN_ORDER = 1

    operator = models.CharField(max_length=40)
    default_alphabet = models.CharField(max_length=12)
    command = models.PositiveIntegerField()
    body = models.BinaryField()
    received_at = models.DateTimeField(default=timezone.now)
    priority = models.SmallIntegerField(
        db_column="turn", choices=Priority, null=True, help_text="null once it has been read"
    )

    class Meta:
        indexes = [
            models.Index(fields=["priority", "id"], condition=models.Q(priority__isnull=False), name="unread")
        ]

    def __str__(self) -> str:
        return f"{self.operator} {self.pk}"


class Message(models.Model):
    """`number` is the phone's and `service_number` ours, whichever way it goes."""

    class Direction(models.TextChoices):
        IN = "in", _("incoming")
        OUT = "out", _("outgoing")

    class State(models.TextChoices):
        GATHERING = "gathering", _("waiting for parts")
        RECEIVED = "received", _("received")
        REFUSED = "refused", _("refused")
        QUEUED = "queued", _("waiting to be sent")
        SENT = "sent", _("sent")
        UNCONFIRMED = "unconfirmed", _("sent, delivery unknown")
        DELIVERED = "delivered", _("delivered")
        FAILED = "failed", _("not delivered")
        WITHDRAWN = "withdrawn", _("withdrawn")

    # There is none while parts are gathered, nor for a notice to a unit.
    contact = models.ForeignKey(Contact, models.PROTECT, null=True, related_name="messages")
    region = models.CharField(max_length=5, blank=True, help_text="of one without a contact")
    direction = models.CharField(max_length=3, choices=Direction)
    state = models.CharField(max_length=11, choices=State)
    number = models.CharField(max_length=64)
    service_number = models.CharField(max_length=64)
    operator = models.CharField(max_length=40)
    text = models.TextField(blank=True)
    at = models.DateTimeField(default=timezone.now, help_text="when it was written, or its last part came")
    total_parts = models.PositiveSmallIntegerField(default=1)
    # The end of the wait for its parts, or for its receipt.
    due_at = models.DateTimeField(null=True)

    reference = models.PositiveIntegerField(default=0)
    parts_received = models.PositiveSmallIntegerField(default=0)
    has_late_parts = models.BooleanField(default=False)
    is_apart = models.BooleanField(default=False, help_text="a part whose fellows may be another text's")

    author = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", db_index=False)
    purpose = models.CharField(max_length=12, choices=Template.Purpose, blank=True)
    templates = models.ManyToManyField(Template, related_name="+")
    lane = models.SmallIntegerField(default=0)
    attempt = models.PositiveSmallIntegerField(default=0, help_text="the rank of the route that it is on")
    via = models.CharField(max_length=40, blank=True)
    sent_at = models.DateTimeField(null=True)
    delivered_at = models.DateTimeField(null=True)

    class Meta:
        indexes = [
            models.Index(fields=["number", "id"], name="messages_of_number"),
            models.Index(
                fields=["direction", "due_at"], condition=models.Q(due_at__isnull=False), name="messages_due"
            ),
        ]

    def __str__(self) -> str:
        return self.text

    @property
    def is_incoming(self) -> bool:
        return self.direction == self.Direction.IN

    @property
    def complete(self) -> bool:
        return not self.is_incoming or self.parts_received == self.total_parts


class IncomingPart(models.Model):
    message = models.ForeignKey(Message, models.CASCADE, related_name="incoming_parts", db_index=False)
    index = models.PositiveSmallIntegerField()
    alphabet = models.CharField(max_length=12)
    data = models.BinaryField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["message", "index"], name="one_incoming_part")]

    def __str__(self) -> str:
        return f"{self.index}/{self.message.total_parts}"

    def as_part(self, message: Message) -> sms.Part:
        marks = (message.reference, message.total_parts, self.index)
        return sms.Part(bytes(self.data), sms.Alphabet(self.alphabet), *marks)


class SentPart(models.Model):
    """A part that an SMS centre has accepted, under the id that its receipt will name."""

    message = models.ForeignKey(Message, models.CASCADE, related_name="sent_parts")
    attempt = models.PositiveSmallIntegerField()
    via = models.CharField(max_length=40)
    index = models.PositiveSmallIntegerField()
    external_id = models.CharField(max_length=64, db_index=True)
    outcome = models.CharField(max_length=12, blank=True, help_text="empty until a final receipt comes")
    receipt_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return self.external_id


class EarlyReceipt(models.Model):
    """A receipt that has overtaken the response that gives its id."""

    operator = models.CharField(max_length=40)
    number = models.CharField(max_length=64)
    external_id = models.CharField(max_length=64, db_index=True)
    outcome = models.CharField(max_length=12)
    received_at = models.DateTimeField(db_index=True)

    def __str__(self) -> str:
        return self.external_id


class Route(models.Model):
    """One way to an operator's phones: the primary, or one of the two fallbacks (4.3.2.7)."""

    operator = models.CharField(_("the phone's operator"), max_length=40)
    rank = models.PositiveSmallIntegerField(help_text="0 is the primary")
    via = models.CharField(_("send through"), max_length=40)
    receipt_seconds = models.PositiveIntegerField(_("seconds to wait for a receipt"))

    class Meta:
        ordering = ["operator", "rank"]
        constraints = [models.UniqueConstraint(fields=["operator", "rank"], name="one_route")]

    def __str__(self) -> str:
        return f"{self.via} ({self.receipt_seconds} s)"
