from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from kopis.centre.callers.register import Person
from kopis.centre.core.models import Located
from kopis.centre.core.subjects import prefix_of
from kopis.centre.incidents.models import Incident


class Channel(models.TextChoices):
    SMS = "sms", _("Text")
    CALL = "call", _("Call")


class Lookup(models.TextChoices):
    UNASKED = "unasked", _("not asked")
    ASKING = "asking", _("asking")
    FOUND = "found", _("found")
    NOT_FOUND = "not-found", _("not found")
    FAILED = "failed", _("no answer")


class Contact(Located):
    """One call, or one conversation by text from its first message until a dispatcher ends it (4.1)."""

    class Source(models.TextChoices):
        NETWORK = "network", _("network")
        REGISTER = "register", _("registered address")
        AML = "aml", _("AML")
        ECALL = "ecall", "eCall"
        SIP = "sip", _("sent with the call")

    channel = models.CharField(max_length=4, choices=Channel)
    number = models.CharField(max_length=64)
    service_number = models.CharField(max_length=64)
    # Replies leave by the operator that brought the last text (4.3.2.7).
    operator = models.CharField(max_length=40, blank=True)
    began_at = models.DateTimeField(default=timezone.now, db_index=True)
    ended_at = models.DateTimeField(null=True)
    routed_by = models.CharField(max_length=8, choices=Source, blank=True)
    network_lookup = models.CharField(max_length=9, choices=Lookup, default=Lookup.UNASKED)
    register_lookup = models.CharField(max_length=9, choices=Lookup, default=Lookup.UNASKED)
    # What the register said for this contact. No other contact ever reads it.
    register_answer = models.TextField(blank=True)
    subscriber = models.CharField(max_length=200, blank=True, help_text="a fixed line's, from the directory")
    name = models.CharField(max_length=150, blank=True, help_text="as the dispatcher wrote it down")
    language = models.CharField(max_length=12, blank=True, help_text="the phone's, by AML")
    is_payphone = models.BooleanField(default=False)
    is_ecall = models.BooleanField(default=False, help_text="a vehicle's automatic call")
    is_refused = models.BooleanField(default=False)
    is_malicious = models.BooleanField(default=False)

    class Meta:
        indexes = [
            models.Index(fields=["number", "id"], name="contacts_of_number"),
            models.Index(fields=["id"], condition=models.Q(is_ecall=True), name="ecalls"),
        ]
        constraints = [
            models.UniqueConstraint(
                fields=["number"], condition=models.Q(channel="sms", ended_at=None), name="one_conversation"
            )
        ]

    def __str__(self) -> str:
        return self.number

    @property
    def topic(self) -> str:
        """Of live updates: published whenever anything about the contact changes."""
        return self.topic_of(self.pk)

    @classmethod
    def topic_of(cls, key: int) -> str:
        return f"{prefix_of(cls)}{key}"

    @property
    def is_registered(self) -> bool:
        return self.register_lookup == Lookup.FOUND

    @property
    def persons(self) -> list[Person]:
        """Everyone registered on the number, the most recently revised first (4.3.6.5)."""
        return [Person.model_validate_json(line) for line in self.register_answer.split("\n") if line]


class Tie(models.Model):
    """A contact in an incident. One tie of a contact is writable; the others show it as it was (4.3.5)."""

    contact = models.ForeignKey(Contact, models.CASCADE, related_name="ties")
    incident = models.ForeignKey(Incident, models.CASCADE, related_name="ties")
    frozen_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["contact", "incident"], name="one_tie"),
            models.UniqueConstraint(
                fields=["contact"], condition=models.Q(frozen_at=None), name="one_writable_tie"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.contact}: {self.incident}"

    @property
    def is_writable(self) -> bool:
        return self.frozen_at is None
