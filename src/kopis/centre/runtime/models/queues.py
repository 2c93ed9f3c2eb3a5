from django.db import models
from django.utils import timezone


class Lane(models.IntegerChoices):
    """On one route, the lowest lane leaves first."""

    STOP = 0
    WARNING = 10
    CALL_OUT = 20
    REPLY = 30
    ROUTINE = 40
    BULK = 50  # a warning to every resident
    NOTICE = 60


class Parcel(models.Model):
    """A row of the outbox: something that must go out by a route. It is deleted once it has."""

    route = models.CharField(max_length=80)
    lane = models.SmallIntegerField(choices=Lane)
    # Within a lane the lowest leaves first, so that several long jobs can take turns.
    turn = models.PositiveIntegerField(default=0, db_default=0)
    subject = models.CharField(max_length=80, db_index=True)
    # A courier holds a parcel by keeping this in the future, so a dead one lets go by itself.
    available_at = models.DateTimeField(default=timezone.now)
    attempts = models.PositiveIntegerField(default=0)

    class Meta:
        db_table = "core_parcel"
        indexes = [models.Index(fields=["route", "lane", "turn", "id"], name="parcel_order")]

    def __str__(self) -> str:
        return f"{self.subject} by {self.route}"


class Deadline(models.Model):
    kind = models.CharField(max_length=60)
    key = models.BigIntegerField()
    due_at = models.DateTimeField(db_index=True)

    class Meta:
        db_table = "core_deadline"
        constraints = [models.UniqueConstraint(fields=["kind", "key"], name="one_deadline")]

    def __str__(self) -> str:
        return f"{self.kind} {self.key}"
