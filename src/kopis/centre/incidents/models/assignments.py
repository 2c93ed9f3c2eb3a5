from django.db import models
from django.utils import timezone

from kopis.centre.core.models import User
from kopis.centre.incidents.models.incidents import Incident
from kopis.centre.units.models import Unit, Vehicle


class Assignment(models.Model):
    """A vehicle's part in an incident, from its call-out until it is back or released.

    A time is empty if its report never came.
    """

    class Ending(models.TextChoices):
        DONE = "done"
        RECALLED = "recalled"  # or it turned back before the scene
        TAKEN_AWAY = "taken-away"  # to another incident, or out of service

    incident = models.ForeignKey(Incident, models.PROTECT, related_name="assignments")
    unit = models.ForeignKey(Unit, models.PROTECT, related_name="assignments")
    vehicle = models.ForeignKey(Vehicle, models.PROTECT, related_name="assignments")
    is_from_base = models.BooleanField(default=True)
    is_short = models.BooleanField(
        default=False, db_default=False, help_text="too few have said that they come"
    )
    crew = models.PositiveSmallIntegerField(null=True)
    assigned_at = models.DateTimeField(default=timezone.now, db_index=True)
    left_at = models.DateTimeField(null=True)
    arrived_at = models.DateTimeField(null=True)
    contained_at = models.DateTimeField(null=True)
    extinguished_at = models.DateTimeField(null=True)
    departed_at = models.DateTimeField(null=True, help_text="from the scene")
    back_at = models.DateTimeField(null=True)
    released_at = models.DateTimeField(null=True)
    ending = models.CharField(max_length=10, choices=Ending, blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["vehicle"], condition=models.Q(released_at=None), name="one_assignment_a_vehicle"
            )
        ]

    def __str__(self) -> str:
        return f"{self.vehicle.label}: {self.incident}"

    @property
    def has_arrived(self) -> bool:
        return bool(self.arrived_at or self.contained_at or self.extinguished_at or self.departed_at)

    @property
    def has_turned_out(self) -> bool:
        return bool(self.left_at or self.has_arrived)


class Booking(models.Model):
    """An incident on a vehicle's list. The vehicle is sent to the first as soon as it is free."""

    vehicle = models.ForeignKey(Vehicle, models.PROTECT, related_name="bookings")
    incident = models.ForeignKey(Incident, models.PROTECT, related_name="bookings")
    order = models.PositiveIntegerField()
    author = models.ForeignKey(User, models.PROTECT, related_name="+", db_index=False)

    class Meta:
        ordering = ["order", "id"]
        constraints = [models.UniqueConstraint(fields=["vehicle", "incident"], name="one_booking")]

    def __str__(self) -> str:
        return f"{self.vehicle.label}: {self.incident}"
