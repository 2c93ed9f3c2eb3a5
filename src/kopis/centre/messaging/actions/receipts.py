"""What a link says of a message: taken or not, and delivered only when every part is."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import timedelta

from django.conf import settings
from django.db import transaction
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from kopis.centre.config import TextLink
from kopis.centre.db import bulk, live
from kopis.centre.messaging import queries
from kopis.centre.messaging.actions import sending
from kopis.centre.messaging.models import AcceptedPart, OutgoingMessage, Receipt
from kopis.centre.messaging.parameters import SENDER
from kopis.centre.runtime.models import Lane
from kopis.centre.sms import actions as sms
from kopis.protocols.smpp import Outcome

State = OutgoingMessage.State

TOPIC = "_messaging.receipts"
# A modem has 256 references, so a receipt that has found no part must not wait for a later one.
_LONGEST_LEAD = timedelta(minutes=2)
_BATCH = 200


@dataclass(slots=True)
class Attempt:
    """One message on one link, which fills in the ids for receipts, or why it did not leave."""

    message: OutgoingMessage
    sender: str
    ids: list[str] = field(default_factory=list)
    cause: str = ""
    is_refused: bool = False


def attempts(link: str, keys: list[int]) -> dict[int, Attempt]:
    wanted, sender = _wanted(link, keys), SENDER.get()
    return {message.pk: Attempt(message, sender) for message in wanted}


def is_wanted(message: OutgoingMessage) -> bool:
    return bool(_wanted(message.via, [message.pk]))


@transaction.atomic(savepoint=False)
def settle(made: list[Attempt]) -> None:
    """One that was withdrawn or moved on while it was leaving has left all the same."""
    parts = [
        (one.message.pk, one.message.attempts, one.message.via, id_, "") for one in made for id_ in one.ids
    ]
    bulk.insert(AcceptedPart, ("message", "attempt", "link", "external_id", "outcome"), parts)
    rows = OutgoingMessage.objects.filter(state__in=[State.QUEUED, State.WITHDRAWN, State.FAILED])
    for is_followed in (True, False):
        left = [
            one.message
            for one in made
            if not one.cause and bool(one.ids and one.message.lane < Lane.BULK) is is_followed
        ]
        for via in {message.via for message in left}:
            rows.filter(pk__in=[message.pk for message in left]).update(
                state=State.SENT, via=via, sent_at=timezone.now(), cause="", is_followed=is_followed
            )
    for one in made:
        unchanged = rows.filter(pk=one.message.pk, state=State.QUEUED, attempts=one.message.attempts)
        for message in unchanged.select_for_update() if one.cause else ():
            sending.pass_on(message, one.cause, is_refused=one.is_refused)
    sending.announce(one.message for one in made)
    if parts:
        live.publish(TOPIC)


@transaction.atomic
def store(link: str, external_id: str, outcome: Outcome, number: str = "") -> None:
    if outcome is Outcome.ON_THE_WAY:
        return
    Receipt.objects.create(link=link, external_id=external_id, number=number, outcome=outcome.value)
    if isinstance(own := queries.link_named(link), TextLink) and own.emergency:
        sms.store_receipt(link, external_id, outcome, number)
    live.publish(TOPIC)


def match() -> int:
    """Gives how many receipts it has dealt with."""
    awaited = AcceptedPart.objects.filter(outcome="")
    if not Receipt.objects.exists():
        return 0
    with transaction.atomic():
        named = Receipt.objects.filter(external_id__in=awaited.values("external_id"))
        matched, messages = [], set()
        for receipt in named.order_by("id").select_for_update(skip_locked=True)[:_BATCH]:
            parts = awaited.filter(link=receipt.link, external_id=receipt.external_id)
            if part := (parts.filter(message__address=receipt.number) if receipt.number else parts).last():
                AcceptedPart.objects.filter(pk=part.pk).update(outcome=receipt.outcome)
                matched.append(receipt.pk)
                messages.add((part.message_id, part.attempt))
        _judge(messages)
        Receipt.objects.filter(received_at__lt=timezone.now() - _LONGEST_LEAD).exclude(pk__in=named).delete()
        return Receipt.objects.filter(pk__in=matched).delete()[0]


def _judge(attempts: Iterable[tuple[int, int]]) -> None:
    for key, attempt in sorted(attempts):
        message = OutgoingMessage.objects.select_for_update().get(pk=key)
        outcomes = set(message.parts.filter(attempt=attempt).values_list("outcome", flat=True))
        if outcomes == {Outcome.DELIVERED.value}:
            message.state, message.delivered_at, message.is_followed = State.DELIVERED, timezone.now(), False
            message.save(update_fields=["state", "delivered_at", "is_followed"])
            sending.announce([message])
        elif Outcome.FAILED.value in outcomes and (message.attempts, message.state) == (attempt, State.SENT):
            with translation.override(settings.LANGUAGE_CODE):
                sending.pass_on(message, _("the operator could not deliver it"), is_refused=True)


def _wanted(link: str, keys: list[int]) -> list[OutgoingMessage]:
    return list(
        OutgoingMessage.objects.filter(
            pk__in=keys, state=State.QUEUED, via=link, expires_at__gt=timezone.now()
        )
    )
