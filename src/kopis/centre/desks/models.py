from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from kopis.centre.core.models import Located, User


class Desk(models.Model):
    """A dispatcher as the queue sees them. They are present while a console of theirs is open."""

    user = models.OneToOneField(User, models.CASCADE, related_name="desk")
    is_present = models.BooleanField(default=False)
    is_paused = models.BooleanField(default=False)
    idle_since = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return str(self.user)


class Work(Located):
    """Something that needs one dispatcher. It keeps them busy until it is done."""

    class State(models.TextChoices):
        WAITING = "waiting", _("waiting")
        OFFERED = "offered", _("offered")
        TAKEN = "taken", _("being handled")
        DONE = "done", _("done")

    kind = models.CharField(max_length=20)
    title = models.CharField(max_length=200)
    state = models.CharField(max_length=10, choices=State, default=State.WAITING)
    desk = models.ForeignKey(Desk, models.PROTECT, null=True, related_name="work")
    queued_at = models.DateTimeField(default=timezone.now)
    taken_at = models.DateTimeField(null=True)
    done_at = models.DateTimeField(null=True)

    class Meta:
        indexes = [models.Index(fields=["state", "id"], name="work_order")]

    def __str__(self) -> str:
        return self.title

    def is_held_by(self, user: User) -> bool:
        return self.state == self.State.TAKEN and self.desk is not None and self.desk.user_id == user.pk
