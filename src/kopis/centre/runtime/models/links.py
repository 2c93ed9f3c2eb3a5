from datetime import timedelta

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from kopis.centre.core.models import Located
from kopis.centre.runtime.causes import in_words

_KINDS_IN_WORDS = {
    "Radio": _("Radio"),
    "Voice": _("Voice"),
    "Media": _("Sound of calls"),
    "Gateway": _("Gateway"),
    "Contact": _("Contact"),
    "Loudspeakers": _("Loudspeakers"),
}


class Link(Located):
    """What a node last said about one of its links."""

    REPORTED_EVERY = timedelta(seconds=5)

    class State(models.TextChoices):
        CONNECTING = "connecting", _("connecting")
        UP = "up", _("up")
        DOWN = "down", _("down")
        UNKNOWN = "unknown", _("unknown")

    node = models.CharField(max_length=120)
    name = models.CharField(max_length=70)
    reported_state = models.CharField(max_length=10, choices=State)
    detail = models.TextField(blank=True)
    alive_at = models.DateTimeField(null=True)
    reported_at = models.DateTimeField()

    class Meta:
        db_table = "core_link"
        constraints = [models.UniqueConstraint(fields=["node", "name"], name="one_link")]

    def __str__(self) -> str:
        return self.title_of(self.name)

    @staticmethod
    def title_of(name: str) -> str:
        """Metrics and logs know a link by its name, which begins with its kind. People read the title."""
        kind, space, rest = name.partition(" ")
        return f"{_KINDS_IN_WORDS.get(kind, kind)}{space}{rest}"

    @property
    def cause(self) -> str:
        return in_words(self.detail)

    @property
    def state(self) -> State:
        if timezone.now() - self.reported_at > 4 * self.REPORTED_EVERY:
            return self.State.UNKNOWN
        return self.State(self.reported_state)
