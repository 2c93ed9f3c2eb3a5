"""Work on controllers from afar, and the tests of the system."""

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from kopis.centre.core.models import Located, User
from kopis.centre.warning.models.centres import Operator
from kopis.centre.warning.models.devices import Device
from kopis.centre.warning.models.warnings import PublicWarning
from kopis.centre.warning.wording import JOBS, TESTS


class Job(Located):
    """One thing to be done to some controllers of a region, over layer 2."""

    class Kind(models.TextChoices):
        CHECK = "check", JOBS["check"]
        READ_SETTINGS = "read-settings", JOBS["read-settings"]
        READ_LOG = "read-log", JOBS["read-log"]
        ADDRESSES = "addresses", JOBS["addresses"]
        REPORTING = "reporting", JOBS["reporting"]
        SERVICE = "service", JOBS["service"]
        OUTPUTS = "outputs", JOBS["outputs"]
        SCANNING = "scanning", JOBS["scanning"]
        CLEAR_QUEUE = "clear-queue", JOBS["clear-queue"]
        SET_CLOCK = "set-clock", JOBS["set-clock"]
        KEYS = "keys", JOBS["keys"]

    kind = models.CharField(max_length=14, choices=Kind)
    values = models.JSONField(default=dict)
    author = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    operator = models.ForeignKey(Operator, models.SET_NULL, null=True, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.get_kind_display()


class Task(models.Model):
    """A job at one controller. Each step can be repeated safely, so a crash loses at most one."""

    class State(models.TextChoices):
        OPEN = "open", _("under way")
        DONE = "done", _("done")
        REFUSED = "refused", _("refused")
        NO_ANSWER = "no-answer", _("no answer")
        CANCELLED = "cancelled", _("cancelled")

    job = models.ForeignKey(Job, models.CASCADE, related_name="tasks")
    device = models.ForeignKey(Device, models.CASCADE, related_name="tasks")
    state = models.CharField(max_length=9, choices=State, default=State.OPEN)
    step = models.PositiveSmallIntegerField(default=0)
    silences = models.PositiveSmallIntegerField(default=0)
    # What has been read so far.
    found = models.JSONField(default=list)

    class Meta:
        indexes = [models.Index(fields=["id"], name="task_open", condition=models.Q(state="open"))]

    def __str__(self) -> str:
        return f"{self.job}: {self.device}"


class TestKind(models.TextChoices):
    ACOUSTIC = "acoustic", TESTS["acoustic"]
    SILENT = "silent", TESTS["silent"]


class Schedule(Located):
    """When a region tests. `at` is Prague time, in summer as in winter."""

    kind = models.CharField(max_length=8, choices=TestKind)
    at = models.TimeField()
    # For a silent test; Monday is 0. The acoustic one is on the month's first Wednesday.
    weekdays = models.JSONField(default=list)
    # For the acoustic test: the languages of the notice, beside Czech.
    languages = models.JSONField(default=list)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["region", "kind"], name="one_schedule")]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} ({self.region})"


class SystemTest(Located):
    class State(models.TextChoices):
        PLANNED = "planned", _("planned")
        ANNOUNCED = "announced", _("announced")
        HELD = "held", _("held")
        CANCELLED = "cancelled", _("cancelled")
        MISSED = "missed", _("missed")
        GAVE_WAY = "gave-way", _("left out for a real warning")

    OPEN = (State.PLANNED, State.ANNOUNCED)

    kind = models.CharField(max_length=8, choices=TestKind)
    due_at = models.DateTimeField()
    is_regular = models.BooleanField()
    languages = models.JSONField(default=list)
    state = models.CharField(max_length=9, choices=State, default=State.PLANNED)
    reason = models.CharField(max_length=500, blank=True)
    notices = models.ManyToManyField(PublicWarning, related_name="+")
    order = models.ForeignKey(PublicWarning, models.PROTECT, null=True, related_name="+")

    def __str__(self) -> str:
        return self.get_kind_display()
