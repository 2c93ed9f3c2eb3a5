"""Messages to other systems by HTTP POST: signed after Standard Webhooks 1.0, retried until they expire.

A message holds the whole state of its subject. So a newer one replaces any that has not got through, and
a retry can never undo what a later message said.
"""

import base64
import hmac
import json
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import partial

from django.conf import settings
from django.core.serializers.json import DjangoJSONEncoder
from django.db import transaction
from django.db.models import Model, QuerySet
from django.utils import timezone

from kopis.centre.config import Config, Webhook, WebhookEvent
from kopis.centre.core import alarms
from kopis.centre.core.subjects import key_of, subject_of
from kopis.centre.db import database, live
from kopis.centre.runtime import courier, deadlines, outbox
from kopis.centre.runtime.models import Lane, Parcel, WebhookDelivery
from kopis.centre.runtime.workers import Worker
from kopis.ports import http

State = WebhookDelivery.State

_LIFE = timedelta(hours=24)
_LONGEST_PAUSE_SECONDS = 60
_ATTEMPTS_BEFORE_ALARM = 3


@dataclass(frozen=True, slots=True)
class Asked:
    """The services that a message is for. One that was asked before gets the `withdrawal` instead, once."""

    services: Collection[str]
    withdrawal: Mapping[str, object]


def send(
    event: WebhookEvent,
    about: Model,
    body: str | Mapping[str, object],
    *,
    regions: Iterable[str] = (),
    asked: Asked | None = None,
    content_type: str = "application/json",
    lane: Lane = Lane.ROUTINE,
    expires_at: datetime | None = None,
) -> None:
    """Call it in the action's transaction. What is in no region goes to all who want the event."""
    concerned, subject = set(filter(None, regions)), subject_of(about)
    earlier = WebhookDelivery.objects.filter(subject=subject, event=event)
    is_withdrawn = dict(earlier.order_by("id").values_list("endpoint", "is_withdrawal"))
    for endpoint in [endpoint for endpoint in settings.KOPIS.webhook if event in endpoint.events]:
        is_near = not (concerned and endpoint.regions and concerned.isdisjoint(endpoint.regions))
        service, was_told = endpoint.service if asked else None, is_withdrawn.get(endpoint.name) is False
        if (is_near and asked and service in asked.services) if service else (is_near or was_told):
            content = body
        elif asked and was_told:
            content = asked.withdrawal
        else:
            continue
        outdated = earlier.filter(endpoint=endpoint.name, state__in=WebhookDelivery.PENDING)
        outdated.update(state=State.REPLACED, body="")
        delivery = WebhookDelivery.objects.create(
            endpoint=endpoint.name,
            event=event,
            service=service or "",
            is_withdrawal=content is not body,
            subject=subject,
            content_type=content_type,
            body=content if isinstance(content, str) else json.dumps(content, cls=DjangoJSONEncoder),
            lane=lane,
            expires_at=expires_at or timezone.now() + _LIFE,
        )
        outbox.put([delivery], lane)
        _expire.set(delivery.pk, delivery.expires_at)
    live.publish("webhooks", subject)


def history(about: Model) -> list[WebhookDelivery]:
    """All messages about this row, oldest first."""
    return list(WebhookDelivery.objects.filter(subject=subject_of(about)).defer("body").order_by("id"))


def deliveries(about: Model) -> list[WebhookDelivery]:
    """The latest message about this row, for each endpoint."""
    return list({row.endpoint: row for row in history(about)}.values())


def signature(key: bytes, message_id: str, timestamp: int, body: bytes) -> str:
    digest = hmac.digest(key, f"{message_id}.{timestamp}.".encode() + body, "sha256")
    return f"v1,{base64.b64encode(digest).decode()}"


def couriers(config: Config) -> list[Worker]:
    return [
        Worker(f"Webhook {hook.name}", partial(courier.carry, f"webhook:{hook.name}", partial(_post, hook)))
        for hook in config.webhook
    ]


async def _post(endpoint: Webhook, parcel: Parcel) -> None:
    now = timezone.now()
    if not (
        delivery := await database.call(_pending(key_of(parcel.subject)).filter(expires_at__gt=now).first)
    ):
        return
    body, message_id, timestamp = (
        delivery.body.encode(),
        f"msg_{delivery.message_id.hex}",
        int(now.timestamp()),
    )
    headers = {
        "Content-Type": delivery.content_type,
        "Kopis-Event": delivery.event,
        "Kopis-Mode": settings.KOPIS.mode,
        "webhook-id": message_id,
        "webhook-timestamp": str(timestamp),
        "webhook-signature": signature(endpoint.key, message_id, timestamp, body),
    }
    try:
        answer = await http.request("POST", endpoint.url, headers=headers, body=body, proxy=endpoint.proxy)
        cause = "" if answer.is_success else str(answer)
    except http.HttpError as error:
        cause = str(error)
    await database.call(note_attempt, delivery, cause)


@transaction.atomic
def note_attempt(delivery: WebhookDelivery, cause: str) -> None:
    """A message that failed waits outside the outbox, so it holds up none of those behind it."""
    attempts = delivery.attempts + 1
    if not cause:
        WebhookDelivery.objects.filter(pk=delivery.pk).update(
            state=State.DELIVERED, attempts=attempts, cause="", body="", delivered_at=timezone.now()
        )
        _expire.cancel(delivery.pk)
        _clear_if_caught_up(delivery.endpoint)
    elif _pending(delivery.pk).update(state=State.RETRYING, attempts=attempts, cause=cause):
        _retry.start(delivery.pk, min(2 ** (attempts - 1), _LONGEST_PAUSE_SECONDS))
        if attempts >= _ATTEMPTS_BEFORE_ALARM:
            alarms.begin("webhook.failing", delivery.endpoint, endpoint=delivery.endpoint, cause=cause)
    live.publish("webhooks", delivery.subject)


@deadlines.timer("webhooks.retry")
def _retry(delivery_id: int) -> None:
    for delivery in _pending(delivery_id):
        outbox.put([delivery], Lane(delivery.lane))


@deadlines.timer("webhooks.expire")
def _expire(delivery_id: int) -> None:
    for delivery in _pending(delivery_id):
        _pending(delivery_id).update(state=State.FAILED, body="")
        outbox.withdraw([delivery])
        alarms.notify("webhook.given_up", delivery.endpoint, endpoint=delivery.endpoint)
        _clear_if_caught_up(delivery.endpoint)
        live.publish("webhooks", delivery.subject)


def _clear_if_caught_up(endpoint: str) -> None:
    if not WebhookDelivery.objects.filter(endpoint=endpoint, state=State.RETRYING).exists():
        alarms.clear("webhook.failing", endpoint)


def _pending(delivery_id: int) -> QuerySet[WebhookDelivery]:
    return WebhookDelivery.objects.filter(pk=delivery_id, state__in=WebhookDelivery.PENDING)
