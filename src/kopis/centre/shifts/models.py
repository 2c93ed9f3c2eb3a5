from django.db import models
from django.utils import timezone

from kopis.centre.core.models import Located, User


class StandingNote(Located):
    """Such as a hydrant that is dry, or a bonfire that was announced."""

    text = models.TextField()
    author = models.ForeignKey(User, models.PROTECT, related_name="+", db_index=False)
    written_at = models.DateTimeField(default=timezone.now)
    until = models.DateTimeField(db_index=True)

    class Meta:
        ordering = ["until", "id"]

    def __str__(self) -> str:
        return self.text


class ShiftChange(Located):
    """The giver has confirmed it by making it. Nothing moves until the taker confirms it too."""

    giver = models.ForeignKey(User, models.PROTECT, related_name="+")
    taker = models.ForeignKey(User, models.PROTECT, related_name="+")
    remark = models.TextField(blank=True)
    given_at = models.DateTimeField(default=timezone.now)
    taken_at = models.DateTimeField(null=True)
    summary = models.JSONField(default=list, help_text="the page's headings and lines as it was taken")

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["giver"], condition=models.Q(taken_at=None), name="one_shift_change"
            )
        ]

    def __str__(self) -> str:
        return f"{self.giver} → {self.taker}"
