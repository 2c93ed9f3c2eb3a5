from django.db import models
from django.utils import timezone

from kopis.centre.core import phrases
from kopis.centre.core.models.accounts import User
from kopis.centre.core.models.located import Located


class Installation(models.Model):
    """One row. The mode is in the database too, since a database can be paired with another folder."""

    mode = models.CharField(max_length=5)

    def __str__(self) -> str:
        return self.mode


class Alarm(Located):
    """A technical alarm. It is active until its cause is gone, or, if it has none that lasts, until seen."""

    kind = models.CharField(max_length=60)
    key = models.CharField(max_length=200, blank=True)
    facts = models.JSONField(default=dict)
    lasting = models.BooleanField()
    raised_at = models.DateTimeField(default=timezone.now)
    acknowledged_at = models.DateTimeField(null=True)
    acknowledged_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    cleared_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["kind", "key"], condition=models.Q(cleared_at=None), name="one_active_alarm"
            )
        ]

    def __str__(self) -> str:
        return phrases.say(self.kind, self.facts)


class ParameterValue(models.Model):
    """A parameter's value for one region, or for all of them."""

    name = models.CharField(max_length=60)
    region = models.CharField(max_length=5, blank=True)
    value = models.JSONField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["name", "region"], name="one_parameter_value")]

    def __str__(self) -> str:
        return self.name
