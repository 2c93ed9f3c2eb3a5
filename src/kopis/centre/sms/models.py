from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from kopis.centre.core.models import Located, User
from kopis.centre.desks.models import Work
from kopis.centre.incidents.models import Incident
from kopis.protocols import sms


class Arrival(models.Model):
    """A PDU as it came, committed before the operator heard that it had."""

    operator = models.CharField(max_length=40)
    default_alphabet = models.CharField(max_length=12)
    command = models.PositiveIntegerField()
    body = models.BinaryField()
    received_at = models.DateTimeField(default=timezone.now)
    is_read = models.BooleanField(default=False)

    class Meta:
        indexes = [models.Index(fields=["id"], condition=models.Q(is_read=False), name="unread_arrivals")]

    def __str__(self) -> str:
        return f"{self.operator} {self.pk}"


class Conversation(Located):
    """An SMS session: from a number's first text until a dispatcher ends it (4.1, 4.3.2.5)."""

    number = models.CharField(max_length=64)
    service_number = models.CharField(max_length=64)
    # Replies leave by the operator that brought the last text (4.3.2.7).
    operator = models.CharField(max_length=40)
    work = models.OneToOneField(Work, models.PROTECT, related_name="conversation")
    incident = models.ForeignKey(Incident, models.PROTECT, null=True, related_name="conversations")
    opened_at = models.DateTimeField(default=timezone.now)
    ended_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["number"], condition=models.Q(ended_at=None), name="one_conversation"
            )
        ]

    def __str__(self) -> str:
        return self.number


class Message(models.Model):
    class Direction(models.TextChoices):
        IN = "in"
        OUT = "out"

    class State(models.TextChoices):
        GATHERING = "gathering", _("waiting for parts")
        RECEIVED = "received", _("received")
        QUEUED = "queued", _("waiting to be sent")
        SENT = "sent", _("sent")
        DELIVERED = "delivered", _("delivered")
        FAILED = "failed", _("not delivered")

    # An incoming message has none while its parts are gathered.
    conversation = models.ForeignKey(Conversation, models.PROTECT, null=True, related_name="messages")
    direction = models.CharField(max_length=3, choices=Direction)
    state = models.CharField(max_length=10, choices=State)
    number = models.CharField(max_length=64, db_index=True)
    service_number = models.CharField(max_length=64)
    operator = models.CharField(max_length=40)
    text = models.TextField(blank=True)
    reference = models.PositiveIntegerField(default=0)
    total_parts = models.PositiveSmallIntegerField(default=1)
    complete = models.BooleanField(default=True)
    has_late_parts = models.BooleanField(default=False)
    author = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    at = models.DateTimeField(default=timezone.now)
    delivered_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return self.text

    @property
    def route(self) -> str:
        return route_of(self.operator)


class IncomingPart(models.Model):
    message = models.ForeignKey(Message, models.CASCADE, related_name="incoming_parts")
    index = models.PositiveSmallIntegerField()
    alphabet = models.CharField(max_length=12)
    data = models.BinaryField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["message", "index"], name="one_incoming_part")]

    def __str__(self) -> str:
        return f"{self.index}/{self.message.total_parts}"

    def as_part(self) -> sms.Part:
        marks = (self.message.reference, self.message.total_parts, self.index)
        return sms.Part(bytes(self.data), sms.Alphabet(self.alphabet), *marks)


class SentPart(models.Model):
    """A part that an SMS centre has accepted, under the id that its receipt will name."""

    message = models.ForeignKey(Message, models.CASCADE, related_name="sent_parts")
    index = models.PositiveSmallIntegerField()
    external_id = models.CharField(max_length=64, db_index=True)
    outcome = models.CharField(max_length=12, blank=True, help_text="empty until a final receipt comes")

    def __str__(self) -> str:
        return self.external_id


class EarlyReceipt(models.Model):
    """A receipt that has overtaken the response that gives its id."""

    operator = models.CharField(max_length=40)
    number = models.CharField(max_length=64)
    external_id = models.CharField(max_length=64, db_index=True)
    outcome = models.CharField(max_length=12)

    def __str__(self) -> str:
        return self.external_id


def route_of(operator: str) -> str:
    return f"smpp:{operator}"
