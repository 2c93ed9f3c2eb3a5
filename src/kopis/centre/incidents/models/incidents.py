from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from kopis.centre.core.models import Located, User
from kopis.centre.incidents.models.types import IncidentType, Priority


class ParentEvent(Located):
    """One cause of many incidents, such as a windstorm."""

    name = models.CharField(max_length=100)
    began_at = models.DateTimeField(default=timezone.now)
    ended_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return self.name


class Serial(models.Model):
    """The last number that a region has given in a year."""

    region = models.CharField(max_length=5)
    year = models.PositiveSmallIntegerField()
    last = models.PositiveIntegerField(default=0)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["region", "year"], name="one_serial")]

    def __str__(self) -> str:
        return f"{self.region}-{self.year}"


class Incident(Located):
    """It is opened as soon as work is taken, and goes to other services only once a dispatcher saves it."""

    class Source(models.TextChoices):
        SMS = "sms", _("Text")
        CALL = "call", _("Call")
        RAILWAY = "railway", _("Railway detector")
        MESSAGE = "message", _("Incoming message")
        MANUAL = "manual", _("Entered by hand")
        API = "api", _("Another system")

    class Outcome(models.TextChoices):
        EMERGENCY = "emergency", _("Emergency")
        FALSE_ALARM = "false-alarm", _("False alarm")
        INFORMATION = "information", _("Information")
        MALICIOUS = "malicious", _("Malicious")
        CANCELLED = "cancelled", _("Cancelled")

    class Service(models.TextChoices):
        FIRE = "fire", _("Fire service")
        AMBULANCE = "ambulance", _("Ambulance")
        POLICE = "police", _("Police")

    class Level(models.TextChoices):
        FIRST = "1", _("first level")
        SECOND = "2", _("second level")
        THIRD = "3", _("third level")
        SPECIAL = "special", _("special level")

    # The kinds that have templates of texts.
    TEXTED = (Outcome.EMERGENCY, Outcome.INFORMATION, Outcome.MALICIOUS)

    source = models.CharField(max_length=12, choices=Source)
    outcome = models.CharField(max_length=12, choices=Outcome, default=Outcome.EMERGENCY)
    type = models.ForeignKey(IncidentType, models.PROTECT, null=True, blank=True, related_name="+")
    subtype = models.ForeignKey(IncidentType, models.PROTECT, null=True, blank=True, related_name="+")
    description = models.TextField(blank=True)
    place = models.CharField(max_length=200, blank=True)
    address = models.CharField(max_length=200, blank=True)
    latitude = models.FloatField(null=True, blank=True)
    longitude = models.FloatField(null=True, blank=True)
    number = models.CharField(max_length=64, blank=True, db_index=True)
    caller_name = models.CharField(max_length=150, blank=True)
    needs_fire = models.BooleanField(default=False)
    needs_ambulance = models.BooleanField(default=False)
    needs_police = models.BooleanField(default=False)
    telephoned = models.JSONField(default=list, help_text="the services that a dispatcher has told by voice")
    level = models.CharField(max_length=7, choices=Level, default=Level.FIRST)
    people_in_danger = models.BooleanField(default=False)
    priority = models.PositiveSmallIntegerField(choices=Priority, default=Priority.NORMAL)
    chosen_priority = models.PositiveSmallIntegerField(choices=Priority, null=True, help_text="by a person")
    is_postponed = models.BooleanField(default=False)
    unit_words = models.CharField(max_length=160, blank=True, help_text="what pages and texts say of it")
    district = models.CharField(max_length=12, blank=True)
    parent = models.ForeignKey(ParentEvent, models.PROTECT, null=True, related_name="incidents")
    merged_into = models.ForeignKey("self", models.PROTECT, null=True, related_name="+", db_index=False)
    record_number = models.CharField(max_length=20, blank=True, help_text="of its region's year")
    chosen_code = models.CharField(max_length=2, blank=True, help_text="the statistical code, by a person")
    outside_number = models.CharField(max_length=64, blank=True, db_index=True, help_text="another system's")
    # What the search reads: the texts above and the notes, without case or accents.
    words = models.TextField(blank=True)
    # Counts the saves, so that one dispatcher never overwrites another unawares.
    version = models.PositiveIntegerField(default=1)
    opened_at = models.DateTimeField(default=timezone.now, db_index=True)
    opened_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    saved_at = models.DateTimeField(null=True)
    handler = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    closed_at = models.DateTimeField(null=True, db_index=True)
    dispatcher = models.ForeignKey(
        User, models.PROTECT, null=True, related_name="+", db_index=False, help_text="who took it last"
    )
    # Work overflows between regions, so these have a part in it though it is outside their territory.
    helpers = models.ManyToManyField(User, related_name="+")

    def __str__(self) -> str:
        return f"#{self.pk} {self.title}"

    @property
    def title(self) -> str:
        if self.outcome != self.Outcome.EMERGENCY:
            return self.get_outcome_display()
        return self.title_of(self.type, self.subtype)

    @staticmethod
    def title_of(*kinds: IncidentType | None) -> str:
        return ": ".join(str(kind) for kind in kinds if kind) or str(_("Unclassified"))

    @property
    def kind(self) -> IncidentType | None:
        return self.subtype or self.type

    @property
    def where(self) -> str:
        return ", ".join(filter(None, [self.place, self.address]))

    @property
    def position(self) -> tuple[float, float] | None:
        return None if self.latitude is None or self.longitude is None else (self.latitude, self.longitude)

    @property
    def services(self) -> list[str]:
        """Those whose cooperation is asked for."""
        return [name for name in self.Service.values if getattr(self, f"needs_{name}")]


class Note(models.Model):
    """A message to all who work on the incident, here and in the other services."""

    incident = models.ForeignKey(Incident, models.CASCADE, related_name="notes")
    text = models.TextField()
    author = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.text


class Request(models.Model):
    """A request of the API that made an incident or a note, so that repeating it makes no other."""

    incident = models.ForeignKey(Incident, models.CASCADE, related_name="+")
    note = models.ForeignKey(Note, models.CASCADE, null=True, related_name="+")
    sender = models.ForeignKey(User, models.PROTECT, related_name="+", db_index=False)
    key = models.CharField(max_length=200)
    digest = models.CharField(max_length=64)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["sender", "key"], name="one_incident_request")]

    def __str__(self) -> str:
        return self.key


class Attachment(models.Model):
    """Puts the journal entries of another app's row on an incident's timeline, the earlier ones too."""

    incident = models.ForeignKey(Incident, models.CASCADE, related_name="attachments")
    subject = models.CharField(max_length=80, db_index=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["incident", "subject"], name="one_attachment")]

    def __str__(self) -> str:
        return self.subject
