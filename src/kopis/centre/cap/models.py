import re
import uuid
import zlib

from django.db import models
from django.utils import timezone, translation
from django.utils.translation import gettext_lazy as _

from kopis.centre.core.models import Located, User
from kopis.centre.warning.models import PublicWarning
from kopis.geo import orps
from kopis.geo.gazetteer import REGIONS
from kopis.protocols import cap

_SEVERITIES = {
    cap.Severity.UNKNOWN: _("severity unknown"),
    cap.Severity.MINOR: _("minor"),
    cap.Severity.MODERATE: _("moderate"),
    cap.Severity.SEVERE: _("severe"),
    cap.Severity.EXTREME: _("extreme"),
}
GRAVE = (cap.Severity.SEVERE, cap.Severity.EXTREME)


class Message(models.Model):
    """One document that came in. `fault` says why nothing could be read from it."""

    source = models.CharField(max_length=150, help_text="The feed, the account or the file.")
    received_at = models.DateTimeField(default=timezone.now)
    packed = models.BinaryField()
    digest = models.CharField(max_length=64, db_index=True)
    fault = models.TextField(blank=True)
    remarks = models.JSONField(default=list)

    sender = models.CharField(max_length=255, blank=True)
    identifier = models.CharField(max_length=255, blank=True, db_index=True)
    sent = models.DateTimeField(null=True, db_index=True)
    status = models.CharField(max_length=8, blank=True)
    type = models.CharField(max_length=6, blank=True)
    is_bulletin = models.BooleanField(default=False, help_text="It is all that its sender has in force.")
    regions = models.JSONField(default=list, help_text="Where it was acted on: its bringer's territory.")

    def __str__(self) -> str:
        return self.identifier or f"message {self.pk}"

    @property
    def series(self) -> str:
        """One sender's bulletins on weather and on drought differ in their WMO heading, as XOCZ50_OKPR."""
        return found[0] if (found := re.search(r"[A-Z]{4}[0-9]{2}_[A-Z]{4}", self.identifier)) else ""

    @property
    def body(self) -> bytes:
        return zlib.decompress(self.packed)


class Reference(models.Model):
    """What a message updates or cancels. That may come later, or never."""

    message = models.ForeignKey(Message, models.CASCADE, related_name="references")
    sender = models.CharField(max_length=255)
    identifier = models.CharField(max_length=255, db_index=True)

    def __str__(self) -> str:
        return self.identifier


class Hazard(Located):
    """One warning in one region, for as long as message after message repeats it."""

    class Ending(models.TextChoices):
        EXPIRED = "expired", _("expired")
        REPLACED = "replaced", _("changed or lifted")
        CANCELLED = "cancelled", _("cancelled")
        DISMISSED = "dismissed", _("put away")

    message = models.ForeignKey(Message, models.PROTECT, related_name="hazards")
    severity = models.CharField(max_length=8)
    texts = models.JSONField(help_text="By language: event, headline, description and instruction.")
    orps = models.JSONField(default=list)
    area = models.JSONField(null=True, help_text="GeoJSON, where no ORP is named.")
    area_name = models.TextField(blank=True)
    onset = models.DateTimeField()
    expires = models.DateTimeField(null=True)

    raised_at = models.DateTimeField()
    acknowledged_at = models.DateTimeField(null=True)
    acknowledged_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    draft = models.ForeignKey(PublicWarning, models.SET_NULL, null=True, related_name="+")
    ended_at = models.DateTimeField(null=True, db_index=True)
    ending = models.CharField(max_length=9, choices=Ending, blank=True)

    def __str__(self) -> str:
        return self.text["event"] or self.text["headline"]

    @property
    def text(self) -> dict[str, str]:
        return self.text_in(translation.get_language() or "cs")

    def text_in(self, language: str) -> dict[str, str]:
        spoken = next(code for code in (language, "cs", "en", *sorted(self.texts)) if code in self.texts)
        return dict(self.texts[spoken])

    @property
    def events(self) -> dict[str, str]:
        """For the journal and alarms, which are worded when they are read."""
        return {language: self.text_in(language)["event"][:200] for language in ("cs", "en")}

    @property
    def rank(self) -> int:
        return cap.Severity(self.severity).rank

    @property
    def severity_name(self) -> str:
        return str(_SEVERITIES[cap.Severity(self.severity)])

    @property
    def is_actual(self) -> bool:
        return self.message.status == cap.Status.ACTUAL

    @property
    def tone(self) -> str:
        if not self.is_actual:
            return ""
        return "danger" if self.severity in GRAVE else "warn" if self.severity == "Moderate" else ""

    @property
    def is_whole_region(self) -> bool:
        own = {code for code, orp in orps.ORPS.items() if orp.region == self.region}
        return bool(own) and own <= set(self.orps)

    @property
    def where(self) -> str:
        if not self.orps:
            return ": ".join(filter(None, [REGIONS.get(self.region), self.area_name]))
        names = [] if self.is_whole_region else [orp.name for orp in map(orps.by_code, self.orps) if orp]
        return ": ".join(filter(None, [REGIONS[self.region], ", ".join(names)]))


class Feed(models.Model):
    """When a polled feed last had anything new."""

    name = models.CharField(max_length=40, unique=True)
    digest = models.CharField(max_length=64, blank=True)
    fresh_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.name


class Publication(models.Model):
    """One CAP message of the centre's own. Its body is written after the sirens have their order."""

    class Step(models.TextChoices):
        ISSUED = "issued", _("issued")
        UPDATED = "updated", _("updated")
        IN_PART = "in-part", _("ended in part")
        ENDED = "ended", _("ended")
        STOPPED = "stopped", _("stopped")

    identifier = models.UUIDField(default=uuid.uuid4, unique=True)
    step = models.CharField(max_length=7, choices=Step)
    warning = models.ForeignKey(PublicWarning, models.PROTECT, related_name="publications")
    origin = models.ForeignKey(PublicWarning, models.PROTECT, related_name="+", help_text="Of the chain.")
    sender = models.CharField(max_length=255)
    sent = models.DateTimeField(db_index=True)
    title = models.TextField(blank=True)
    summary = models.TextField(blank=True)
    body = models.TextField(blank=True)
    is_waiting = models.BooleanField(default=True, db_index=True)

    def __str__(self) -> str:
        return str(self.identifier)

    @property
    def is_last_word(self) -> bool:
        return self.step in (self.Step.ENDED, self.Step.STOPPED)
