import uuid

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _


class WebhookDelivery(models.Model):
    """One message on its way to one endpoint. Its body is dropped once it has no further to go."""

    class State(models.TextChoices):
        WAITING = "waiting", _("waiting")
        RETRYING = "retrying", _("not delivered yet, trying again")
        DELIVERED = "delivered", _("delivered")
        REPLACED = "replaced", _("replaced by a newer message")
        FAILED = "failed", _("not delivered")

    PENDING = (State.WAITING, State.RETRYING)

    endpoint = models.CharField(max_length=40)
    event = models.CharField(max_length=20)
    service = models.CharField(
        max_length=10, blank=True, help_text="the endpoint's, if the event is by service"
    )
    is_withdrawal = models.BooleanField(
        default=False, help_text="it says that the service is not asked after all"
    )
    subject = models.CharField(max_length=80, db_index=True)
    message_id = models.UUIDField(default=uuid.uuid4)
    content_type = models.CharField(max_length=60)
    body = models.TextField(blank=True)
    lane = models.SmallIntegerField()
    state = models.CharField(max_length=10, choices=State, default=State.WAITING)
    attempts = models.PositiveIntegerField(default=0)
    cause = models.TextField(blank=True)
    created_at = models.DateTimeField(default=timezone.now)
    expires_at = models.DateTimeField()
    delivered_at = models.DateTimeField(null=True)

    class Meta:
        db_table = "core_webhookdelivery"

    def __str__(self) -> str:
        return f"{self.endpoint}: {self.get_state_display()}"

    @property
    def route(self) -> str:
        return f"webhook:{self.endpoint}"
