"""Gives stored devices their networks, and lets orders that are under way go on."""

from datetime import timedelta
from typing import Any

from django.db import migrations
from django.db.models import F, Max, OuterRef, Subquery
from django.utils import timezone

_SOUNDS_FOR = timedelta(minutes=4)  # the longest combination of annex I, with time to spare
_LIVE_FOR = timedelta(minutes=14)


def fill(apps: Any, _editor: Any) -> None:
    device, warning, transmission, delivery = (
        apps.get_model("warning", name).objects
        for name in ("Device", "PublicWarning", "Transmission", "Delivery")
    )
    device.update(network=F("region"))
    warning.update(networks=F("regions"))
    own = warning.filter(pk=OuterRef("warning"))
    transmission.update(
        queued_at=Subquery(own.values("created_at")),
        expires_at=Subquery(own.values("expires_at")),
        started_at=F("sent_at"),
    )
    delivery.filter(warning__ended_at__isnull=False).update(ended_at=Subquery(own.values("ended_at")))
    recent = warning.filter(released_at__gt=timezone.now() - timedelta(hours=1))
    for order in recent.exclude(purpose="stop").exclude(state="stopped"):
        sent = delivery.filter(warning=order, sent_at__isnull=False)
        lasts = _LIVE_FOR if "live:" in order.words else _SOUNDS_FOR
        sent.update(starts_at=F("sent_at"), busy_until=F("sent_at") + lasts)
        warning.filter(pk=order.pk).update(sounds_until=sent.aggregate(last=Max("busy_until"))["last"])


class Migration(migrations.Migration):
    dependencies = [("warning", "0002_overlapping_orders")]

    operations = [migrations.RunPython(fill, migrations.RunPython.noop)]
