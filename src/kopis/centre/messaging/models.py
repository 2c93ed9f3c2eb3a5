from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from kopis.centre.incidents.models import Incident
from kopis.centre.runtime.causes import in_words
from kopis.centre.sms.models import Message


class Medium(models.TextChoices):
    TEXT = "text", _("text message")
    MAIL = "mail", _("e-mail")
    LOUDSPEAKERS = "speakers", _("loudspeakers")
    CONTACT = "contact", _("contact")


class OutgoingMessage(models.Model):
    """To one phone, mailbox or address system. `about` is the row of another app that it is sent for."""

    class State(models.TextChoices):
        FAILED = "failed", _("not delivered")
        QUEUED = "queued", _("waiting to be sent")
        SENT = "sent", _("sent")
        DELIVERED = "delivered", _("delivered")
        WITHDRAWN = "withdrawn", _("withdrawn")

    HAS_LEFT = (State.SENT, State.DELIVERED)

    medium = models.CharField(max_length=8, choices=Medium)
    address = models.CharField(max_length=254)
    title = models.CharField(max_length=200, blank=True)
    text = models.TextField(blank=True)
    leave_url = models.CharField(max_length=300, blank=True, help_text="for a mail's List-Unsubscribe")
    about = models.CharField(max_length=80)
    region = models.CharField(max_length=5, blank=True)
    lane = models.SmallIntegerField()
    state = models.CharField(max_length=9, choices=State, default=State.QUEUED)
    via = models.CharField(max_length=40, blank=True)
    is_pinned = models.BooleanField(default=False, help_text="it goes by no other link")
    attempts = models.PositiveIntegerField(default=0)
    refused_by = models.TextField(blank=True, help_text="links, a line each")
    cause = models.TextField(blank=True)
    handed = models.ForeignKey(
        Message,
        models.SET_NULL,
        null=True,
        related_name="+",
        db_index=False,
        help_text="to an operator's bind",
    )
    is_followed = models.BooleanField(default=True)
    created_at = models.DateTimeField(default=timezone.now)
    expires_at = models.DateTimeField()
    sent_at = models.DateTimeField(null=True)
    delivered_at = models.DateTimeField(null=True)

    class Meta:
        indexes = [
            models.Index(fields=["about", "state"], name="messages_about"),
            models.Index(
                fields=["lane", "id"], condition=models.Q(is_followed=True), name="messages_followed"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.get_medium_display()} {self.pk}"

    @property
    def why(self) -> str:
        return in_words(self.cause)


class AcceptedPart(models.Model):
    """What a link has taken, under the id that its receipt will name."""

    message = models.ForeignKey(OutgoingMessage, models.CASCADE, related_name="parts")
    attempt = models.PositiveIntegerField()
    link = models.CharField(max_length=40)
    external_id = models.CharField(max_length=64, db_index=True)
    outcome = models.CharField(max_length=12, blank=True)

    def __str__(self) -> str:
        return self.external_id


class Receipt(models.Model):
    """It waits here for its part, which it may have overtaken."""

    link = models.CharField(max_length=40)
    external_id = models.CharField(max_length=64, db_index=True)
    number = models.CharField(max_length=64, blank=True)
    outcome = models.CharField(max_length=12)
    received_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.external_id


class RawInput(models.Model):
    """A PDU or a mail as it came, committed before the SIM or the mailbox moves on."""

    link = models.CharField(max_length=40)
    medium = models.CharField(max_length=8, choices=Medium)
    content = models.BinaryField()
    digest = models.CharField(max_length=64, unique=True)
    sent_at = models.DateTimeField(null=True)
    received_at = models.DateTimeField(default=timezone.now)
    is_read = models.BooleanField(default=False, db_index=True)

    def __str__(self) -> str:
        return f"{self.link} {self.pk}"


class IncomingMessage(models.Model):
    class Fate(models.TextChoices):
        UNREAD = "unread", _("not read yet")
        ANSWER = "answer", _("an answer")
        RULE = "rule", _("matched a rule")
        PERSON = "person", _("passed to a person")
        EMERGENCY = "emergency", _("an emergency text")

    link = models.CharField(max_length=40)
    medium = models.CharField(max_length=8, choices=Medium)
    sender = models.CharField(max_length=254)
    text = models.TextField(blank=True, help_text="a mail's subject is its first line")
    key = models.CharField(max_length=100, blank=True, db_index=True, help_text="the gateway's own id")
    is_whole = models.BooleanField(default=True)
    sent_at = models.DateTimeField(null=True)
    received_at = models.DateTimeField(default=timezone.now)
    fate = models.CharField(max_length=9, choices=Fate, default=Fate.UNREAD, db_index=True)
    incident = models.ForeignKey(Incident, models.PROTECT, null=True, related_name="+")

    def __str__(self) -> str:
        return self.sender


class StoredLink(models.Model):
    """A table of `kopis.toml` that was filled in on a page instead."""

    kind = models.CharField(max_length=20)
    name = models.CharField(max_length=40, unique=True)
    values = models.JSONField()

    def __str__(self) -> str:
        return self.name


class LinkMemory(models.Model):
    """What a link must know after a restart, or shows on its page."""

    link = models.CharField(max_length=40, primary_key=True)
    facts = models.JSONField(default=dict)

    def __str__(self) -> str:
        return self.link
