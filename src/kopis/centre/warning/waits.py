from django.db.models import Q
from django.utils import timezone

from kopis.centre.runtime.clock_steps import Times
from kopis.centre.warning.models import BaseStation, Delivery, Device, Master, PublicWarning, Transmission
from kopis.centre.warning.models.warnings import IN_FORCE_FOR


def running() -> list[Times]:
    """All recent orders move together, since each is compared with the others."""
    since = timezone.now() - IN_FORCE_FOR
    orders = PublicWarning.objects.filter(Q(created_at__gt=since) | Q(released_at__gt=since))
    return [
        Times(
            Transmission.objects.filter(warning__in=orders),
            ["queued_at", "expires_at", "started_at", "sent_at"],
        ),
        Times(
            Delivery.objects.filter(warning__in=orders),
            ["sent_at", "settled_at", "blocked_until", "ask_at", "starts_at", "busy_until", "ended_at"],
        ),
        # Last, since this changes which of them are recent.
        Times(
            orders, ["created_at", "released_at", "expires_at", "ended_at", "sounds_until", "speaks_until"]
        ),
        Times(Master.objects.all(), ["on_duty_until"]),
        Times(Device.objects.exclude(checked_at=None), ["checked_at", "heard_at"]),
        Times(BaseStation.objects.all(), ["checked_at", "heard_at", "probed_at"]),
    ]
