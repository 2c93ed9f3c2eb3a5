from django.db import models

from kopis.centre.core.models import User
from kopis.centre.incidents.models.incidents import Incident


class Draft(models.Model):
    """What one person has typed into one form of an incident's page, and has not sent.

    An emptied draft keeps its row, so that a delayed write of an older revision can't bring it back.
    """

    FORM, NOTE, TEXT = "incident", "note", "text"

    incident = models.ForeignKey(Incident, models.CASCADE, related_name="drafts", db_index=False)
    author = models.ForeignKey(User, models.CASCADE, related_name="+", db_index=False)
    name = models.CharField(max_length=30, help_text="its kind and a key: the contact's for a text")
    values = models.JSONField(default=dict, help_text="the fields that were changed")
    revision = models.BigIntegerField(default=0)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["incident", "author", "name"], name="one_draft")]

    def __str__(self) -> str:
        return self.name

    @property
    def is_set_aside(self) -> bool:
        """Its name then ends in a plus and its revision's last digits."""
        return "+" in self.name

    @property
    def kind(self) -> str:
        return self.name.partition("-")[0]
