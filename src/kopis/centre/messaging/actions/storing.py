"""Store, then interpret: from a raw PDU or mail to a whole message."""

import hashlib
import logging
from collections import defaultdict
from datetime import datetime, timedelta

from django.db import transaction
from django.utils import timezone

from kopis.centre.db import live
from kopis.centre.messaging.actions import receipts
from kopis.centre.messaging.addresses import LONGEST, normal_address
from kopis.centre.messaging.models import IncomingMessage, Medium, RawInput
from kopis.ports import mail
from kopis.protocols import sms
from kopis.protocols.markup import printable
from kopis.protocols.sms import tpdu

log = logging.getLogger(__name__)

RAW_TOPIC, TOPIC = "_messaging.raw", "_messaging.incoming"
LONGEST_TEXT = 20_000
_PARTS_WAIT = timedelta(seconds=45)
_BATCH = 500

_Parts = dict[RawInput, tpdu.Delivery]


@transaction.atomic
def store_raw(
    link: str, medium: Medium, content: bytes, mark: str = "", sent_at: datetime | None = None
) -> None:
    """What was stored before a crash, and is then read again, counts once."""
    digest = hashlib.sha256(f"{link} {mark} ".encode() + content).hexdigest()
    new = RawInput(link=link, medium=medium, content=content, digest=digest, sent_at=sent_at)
    new.received_at = timezone.now()
    RawInput.objects.bulk_create([new], ignore_conflicts=True)
    live.publish(RAW_TOPIC)


@transaction.atomic
def store(link: str, medium: Medium, sender: str, text: str, key: str = "", **more: object) -> None:
    """A gateway that calls again with the same `key` adds nothing."""
    if not (key and IncomingMessage.objects.filter(link=link, key=key).exists()):
        IncomingMessage.objects.create(
            link=link,
            medium=medium,
            sender=normal_address(printable(sender))[:LONGEST] or "?",
            text=printable(text).replace("\r\n", "\n").strip()[:LONGEST_TEXT],
            key=key,
            received_at=timezone.now(),
            **more,
        )
        live.publish(TOPIC)


def decode_waiting() -> int:
    """Gives how many raw inputs it is done with. Parts wait a while for their fellows."""
    count, texts = 0, defaultdict[tuple[object, ...], list[_Parts]](list)
    for raw in RawInput.objects.filter(is_read=False).order_by("id")[:_BATCH]:
        try:
            content = (mail.words_of if raw.medium == Medium.MAIL else tpdu.read)(bytes(raw.content))
        except Exception as error:
            log.warning("%s could not be read: %s", raw, type(error).__name__)
            content = _as_it_came(raw)
        if isinstance(content, tpdu.Delivery):
            part = content.part
            namesakes = texts[raw.link, content.sender, part.reference, part.total]
            if not namesakes or part.index in [one.part.index for one in namesakes[-1].values()]:
                namesakes.append({})
            namesakes[-1][raw] = content
        else:
            count += _take(raw, content)
    for namesakes in texts.values():
        # With a reused reference and a lost part, nothing tells which parts belong together.
        is_sure = len(namesakes) == 1 or all(map(_is_whole, namesakes))
        if (
            all(map(_is_whole, namesakes))
            or min(namesakes[0], key=lambda raw: raw.pk).received_at < timezone.now() - _PARTS_WAIT
        ):
            apart = [{raw: one} for parts in namesakes for raw, one in parts.items()]
            count += sum(map(_take_parts, namesakes if is_sure else apart))
    return count


def _is_whole(parts: _Parts) -> bool:
    return len(parts) == next(iter(parts.values())).part.total


def _as_it_came(raw: RawInput) -> mail.Words:
    content = bytes(raw.content)
    return mail.Words(
        "?", "", content.decode(errors="replace") if raw.medium == Medium.MAIL else content.hex()
    )


def _claim(*raw: RawInput) -> int:
    """Another node may have been first."""
    return RawInput.objects.filter(pk__in=[one.pk for one in raw], is_read=False).update(is_read=True)


@transaction.atomic
def _take(raw: RawInput, content: mail.Words | tpdu.Report) -> int:
    if not _claim(raw):
        return 0
    if isinstance(content, tpdu.Report):
        receipts.store(raw.link, str(content.reference), content.outcome, content.recipient)
    else:
        text = f"{content.subject}\n{content.text}"
        store(raw.link, Medium(raw.medium), content.sender, text, sent_at=raw.sent_at)
    return 1


@transaction.atomic
def _take_parts(parts: _Parts) -> int:
    if count := _claim(*parts):
        (raw, first), text = next(iter(parts.items())), sms.join(one.part for one in parts.values())
        store(raw.link, Medium.TEXT, first.sender, text, sent_at=first.sent_at, is_whole=_is_whole(parts))
    return count
