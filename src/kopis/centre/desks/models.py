from functools import cached_property

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from kopis.centre.callers.models import Channel, Contact
from kopis.centre.core.models import Located, User
from kopis.centre.incidents.models import Incident

IS_TEXT = models.Q(kind=Channel.SMS.value)


class Desk(models.Model):
    """A dispatcher as the queue sees them. They are present while a console of theirs is open."""

    class State(models.TextChoices):
        AWAY = "away", _("away")
        PAUSED = "paused", _("paused")
        FREE = "free", _("free")
        OFFERED = "offered", _("being offered work")
        BUSY = "busy", _("busy")
        WRAP_UP = "wrap-up", _("wrapping up")

    user = models.OneToOneField(User, models.CASCADE, related_name="desk")
    is_present = models.BooleanField(default=False)
    is_paused = models.BooleanField(default=False)
    is_calling = models.BooleanField(default=False, db_default=False, help_text="out, on the telephone")
    wrap_up_until = models.DateTimeField(null=True)
    idle_since = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return str(self.user)

    @cached_property
    def holding(self) -> list["Work"]:
        """What it has taken, is offered, or is asked to take over."""
        if not self.pk:
            return []
        return [work for work in Work.objects.filter(state__in=Work.HELD) if self.pk in work.desk_ids]

    @property
    def state(self) -> State:
        if any(work.state == Work.State.TAKEN and work.desk_id == self.pk for work in self.holding):
            return self.State.BUSY
        if self.holding:
            return self.State.OFFERED
        if not self.is_present:
            return self.State.AWAY
        if self.is_calling:
            return self.State.BUSY
        if self.is_paused:
            return self.State.PAUSED
        return self.State.WRAP_UP if self.wrap_up_until else self.State.FREE


class Work(Located):
    """Something that needs one dispatcher. It keeps them busy until it is done."""

    class State(models.TextChoices):
        WAITING = "waiting", _("waiting")
        OFFERED = "offered", _("offered")
        TAKEN = "taken", _("being handled")
        DONE = "done", _("done")

    class Kind(models.TextChoices):
        """A channel may bring a kind of its own."""

        SMS = "sms", _("Text")
        CALL = "call", _("Call")
        CALL_BACK = "call-back", _("Missed call")
        RAILWAY = "railway", _("Railway detector")
        MESSAGE = "message", _("Incoming message")
        INCIDENT = "incident", _("Incident from outside")
        UNSAVED = "unsaved", _("Unfinished incident")

    HELD = (State.OFFERED, State.TAKEN)

    kind = models.CharField(max_length=20)
    title = models.CharField(max_length=200)
    contact = models.OneToOneField(Contact, models.PROTECT, null=True, related_name="work")
    missed = models.ForeignKey(Contact, models.PROTECT, null=True, related_name="+", db_index=False)
    # A call or a conversation has its contact's ties instead. A missed call has one once it is taken.
    incident = models.ForeignKey(Incident, models.PROTECT, null=True, related_name="work", db_index=False)
    state = models.CharField(max_length=10, choices=State, default=State.WAITING)
    desk = models.ForeignKey(Desk, models.PROTECT, null=True, related_name="work")
    # The colleague who is asked to take it over. Until they do, it stays with `desk`.
    invited = models.ForeignKey(Desk, models.PROTECT, null=True, related_name="+", db_index=False)
    queued_at = models.DateTimeField(default=timezone.now)
    taken_at = models.DateTimeField(null=True, help_text="for the first time")
    done_at = models.DateTimeField(null=True)

    class Meta:
        # A flood of texts must not slow the search for one region's oldest, nor for a call.
        indexes = [
            models.Index(fields=["state", "id"], name="work_order"),
            models.Index(fields=["state", "region", "id"], condition=IS_TEXT, name="texts_by_region"),
            models.Index(fields=["state", "kind", "id"], name="work_by_kind"),
            models.Index(
                fields=["incident"], condition=models.Q(incident__isnull=False), name="work_of_incident"
            ),
        ]

    def __str__(self) -> str:
        return self.title

    @property
    def caller(self) -> Contact | None:
        return self.contact or self.missed

    @property
    def has_caller(self) -> bool:
        """Such work may go to any region."""
        return bool(self.contact_id or self.missed_id)

    @property
    def is_text(self) -> bool:
        return self.kind == Channel.SMS

    @property
    def is_waiting_text(self) -> bool:
        """Nobody takes one by hand, unless their region allows it (4.3.6.25)."""
        return self.is_text and self.state == self.State.WAITING

    @property
    def desk_ids(self) -> set[int | None]:
        return {self.desk_id, self.invited_id} - {None}

    def is_held_by(self, user: User) -> bool:
        return self.state == self.State.TAKEN and self.desk is not None and self.desk.user_id == user.pk

    def is_offered_to(self, user: User) -> bool:
        desk = self.desk if self.state == self.State.OFFERED else self.invited
        return desk is not None and desk.user_id == user.pk
