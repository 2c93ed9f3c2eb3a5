from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from kopis.centre.core.models import Located, User


class Dwelling(Located):
    """Without a map or RÚIAN's addresses, its position is only its town's."""

    address = models.CharField(max_length=254, help_text="a phone's or a mailbox's")
    place = models.CharField(max_length=200)
    street = models.CharField(max_length=100, blank=True)
    house = models.CharField(max_length=200, blank=True, help_text="the street and the number")
    district = models.CharField(max_length=12, blank=True)
    orp = models.CharField(max_length=4, blank=True)
    latitude = models.FloatField()
    longitude = models.FloatField()
    is_exact = models.BooleanField(default=False)
    consent = models.TextField(help_text="the words that were agreed to, or how")

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return self.address


class Resident(Dwelling):
    token = models.CharField(max_length=20, unique=True)
    consented_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["address"], name="one_resident")]


class Application(Dwelling):
    """It waits for the code that was sent to its address. The limits count these rows."""

    token = models.CharField(max_length=20, unique=True)
    code = models.CharField(max_length=6, blank=True, help_text="empty once it is used")
    tries = models.PositiveSmallIntegerField(default=0)
    client = models.CharField(max_length=64, help_text="a digest of where it came from")
    created_at = models.DateTimeField(default=timezone.now, db_index=True)


class Mailing(Located):
    """One text for many. `queued_until` is the last resident who has been seen to."""

    class Kind(models.TextChoices):
        WARNING = "warning", _("Warning")
        END = "end", _("End of warning")
        STOP = "stop", _("Word that it was stopped")
        NOTICE = "notice", _("Notice")

    class State(models.TextChoices):
        AWAITING_APPROVAL = "awaiting", _("awaits approval")
        QUEUEING = "queueing", _("being prepared")
        SENDING = "sending", _("being sent")
        DONE = "done", _("done")
        HALTING = "halting", _("being stopped")
        HALTED = "halted", _("stopped")

    kind = models.CharField(max_length=7, choices=Kind)
    state = models.CharField(max_length=8, choices=State, db_index=True)
    about = models.CharField(max_length=80, blank=True, db_index=True, help_text="its warning")
    title = models.CharField(max_length=200)
    text = models.TextField()
    words = models.TextField(blank=True, help_text="a notice's, as they were typed")
    where = models.CharField(max_length=400, blank=True)
    audience = models.JSONField()
    key = models.CharField(max_length=40, blank=True, db_index=True, help_text="so that it is sent once")
    is_published = models.BooleanField(default=False)
    author = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    approved_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)
    until = models.DateTimeField()
    queued_until = models.BigIntegerField(null=True)

    def __str__(self) -> str:
        return self.title
