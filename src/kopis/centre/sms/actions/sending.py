"""Outgoing texts: queued, sent, and delivered only when every part is (4.1, 4.3.2.3, 4.3.2.7)."""

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from kopis.centre.core import database, deadlines, journal, live, outbox
from kopis.centre.core.errors import Refused
from kopis.centre.core.models import Lane, User
from kopis.centre.core.subjects import subject_of
from kopis.centre.sms.models import Conversation, EarlyReceipt, Message, SentPart
from kopis.protocols import sms
from kopis.protocols.smpp import Outcome, Receipt, spellings

_EARLY_RECEIPT_SECONDS = 600


def send(conversation: Conversation, text: str, by: User | None) -> Message:
    """A dispatcher's own words go before the automatic ones."""
    text = text.replace("\r\n", "\n").replace("\0", "").strip()
    if not text:
        raise Refused(_("An empty text is not sent."))
    try:
        parts = _split(text)
    except sms.UnsendableText:
        raise Refused(_("The text is longer than 255 parts.")) from None
    message = Message.objects.create(
        conversation=conversation,
        direction=Message.Direction.OUT,
        state=Message.State.QUEUED,
        number=conversation.number,
        service_number=conversation.service_number,
        operator=conversation.operator,
        text=text,
        total_parts=len(parts),
        author=by,
    )
    journal.record("sms.replied" if by else "sms.confirmed", by, conversation, personal={"text": text})
    outbox.put([message], Lane.REPLY if by else Lane.ROUTINE)
    return message


def unsent_parts(message_id: int) -> tuple[Message, list[sms.Part]]:
    """After a broken link, the parts that the operator has already accepted are not sent again."""
    message = Message.objects.get(pk=message_id)
    accepted = set(message.sent_parts.values_list("index", flat=True))
    parts = _split(message.text, message.pk) if message.state == Message.State.QUEUED else []
    return message, [part for part in parts if part.index not in accepted]


@transaction.atomic
def note_accepted(message: Message, index: int, external_id: str) -> None:
    database.take_turn("sms")
    forms = spellings(external_id)
    early = EarlyReceipt.objects.filter(operator=message.operator, external_id__in=forms)
    receipt = early.filter(external_id=forms[0]).first() or early.filter(number=message.number).first()
    outcome = receipt.outcome if receipt else ""
    SentPart.objects.create(message=message, index=index, external_id=forms[0], outcome=outcome)
    if receipt:
        receipt.delete()
    _settle(message)


@transaction.atomic
def note_refused(message: Message, cause: str) -> None:
    database.take_turn("sms")
    message.refresh_from_db()
    _move(message, Message.State.FAILED, "sms.refused", cause=cause)


def take_receipt(operator: str, number: str, receipt: Receipt) -> None:
    if receipt.outcome is Outcome.ON_THE_WAY or not receipt.message_id:
        return
    forms = spellings(receipt.message_id)
    parts = SentPart.objects.filter(message__operator=operator).order_by("-id")
    # Another spelling may well be another message's id, so there the number must agree too.
    theirs = parts.filter(message__number=number)
    part = (
        theirs.filter(external_id=forms[0], outcome="").first()
        or theirs.filter(external_id__in=forms).first()
        or parts.filter(external_id=forms[0]).first()
    )
    if part is None:
        early = EarlyReceipt.objects.create(
            operator=operator, number=number, external_id=forms[0], outcome=receipt.outcome.value
        )
        _forget_receipt.start(early.pk, _EARLY_RECEIPT_SECONDS)
    elif not part.outcome:
        part.outcome = receipt.outcome.value
        part.save(update_fields=["outcome"])
        _settle(part.message)


@deadlines.timer("sms.early_receipt")
def _forget_receipt(receipt_id: int) -> None:
    """Operators reuse ids, so one that found no message must not wait for a later one."""
    EarlyReceipt.objects.filter(pk=receipt_id).delete()


def _settle(message: Message) -> None:
    message.refresh_from_db()
    outcomes = list(message.sent_parts.values_list("outcome", flat=True))
    if Outcome.FAILED.value in outcomes:
        _move(message, Message.State.FAILED, "sms.undelivered")
    elif outcomes.count(Outcome.DELIVERED.value) == message.total_parts:
        message.delivered_at = timezone.now()
        _move(message, Message.State.DELIVERED, "sms.delivered")
    elif len(outcomes) == message.total_parts:
        _move(message, Message.State.SENT)


def _move(message: Message, state: Message.State, entry: str = "", **facts: object) -> None:
    """Final states stick."""
    if message.state in (Message.State.DELIVERED, Message.State.FAILED) or not message.conversation:
        return
    message.state = state
    message.save(update_fields=["state", "delivered_at"])
    if entry:
        opening = message.text if len(message.text) <= 40 else f"{message.text[:39]}…"
        journal.record(entry, None, message.conversation, personal={"text": opening}, **facts)
    live.publish(subject_of(message.conversation))


def _split(text: str, reference: int = 0) -> list[sms.Part]:
    return sms.split(sms.without_accents(text), reference)
