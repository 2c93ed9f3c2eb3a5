"""Taking a message, by whatever way it came."""

import hashlib
import logging
import zlib
from collections.abc import Set
from dataclasses import asdict, dataclass
from datetime import datetime

from django.db import InterfaceError, OperationalError, transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from kopis.centre.cap import news, oversize, splitting
from kopis.centre.cap.actions import watching
from kopis.centre.cap.models import Hazard, Message, Reference
from kopis.centre.core import alarms
from kopis.centre.core.actors import Actor
from kopis.centre.core.rights import require
from kopis.centre.core.territory import Spot
from kopis.centre.db import live
from kopis.centre.db.locks import Lock, lock
from kopis.protocols import cap, markup

log = logging.getLogger(__name__)

_REPLACING = (cap.MessageType.UPDATE, cap.MessageType.CANCEL)


@dataclass(frozen=True, slots=True)
class Receipt:
    """The counts are of warnings, each once for every region that it touches."""

    message: int
    identifier: str
    sent: datetime
    warnings: list[str]
    duplicate: bool = False
    outdated: bool = False
    new: int = 0
    unchanged: int = 0
    expired: int = 0
    ended: int = 0

    def fields(self) -> dict[str, object]:
        return asdict(self)


def receive(body: bytes, source: str, by: Actor) -> Receipt:
    """It counts in the regions that `by` reaches. What can't be read is kept, and `BadAlert` says why."""
    require(by, "cap.submit", [Spot()])
    if len(body) > cap.MOST_BYTES:
        raise cap.BadAlert(f"the message is longer than {cap.MOST_BYTES:,} bytes")
    message = Message(
        source=markup.printable(source)[:150],
        received_at=timezone.now(),
        packed=zlib.compress(body, 1),
        digest=hashlib.sha256(body).hexdigest(),
    )
    try:
        alert = oversize.bounded(cap.read(body))
        return _take(message, alert, splitting.hazards_in(alert), {"", *by.regions})
    except (OperationalError, InterfaceError):
        raise
    except cap.BadAlert as error:
        fault = str(error)
    except Exception as error:
        log.exception("a CAP message from %s could not be taken", message.source)
        fault = f"Kopis failed on this message ({type(error).__name__})"
    _keep_unread(message, markup.printable(fault), sorted(by.regions))
    raise cap.BadAlert(fault)


@transaction.atomic
def _keep_unread(message: Message, fault: str, regions: list[str]) -> None:
    lock(Lock.CAP)
    if not Message.objects.filter(digest=message.digest).exists():
        kept = Message.objects.create(
            source=message.source, packed=message.packed, digest=message.digest, regions=regions, fault=fault
        )
        alarms.notify("cap.unreadable", kept.source, source=kept.source, number=kept.pk)
        live.publish("cap")


@transaction.atomic
def _take(message: Message, alert: cap.Alert, hazards: list[Hazard], reach: set[str]) -> Receipt:
    lock(Lock.CAP)
    named = {"sender": alert.sender, "identifier": alert.identifier, "sent": alert.sent}
    copies = Message.objects.filter(status=alert.status, type=alert.type, **named)
    reach -= _regions_of(copies)
    if not reach:
        return Receipt(copies.latest("id").pk, alert.identifier, alert.sent, [*alert.faults], duplicate=True)
    _store(message, alert, reach)
    current = reach - _regions_of(_successors_of(message))
    counts = _replace(message, [hazard for hazard in hazards if hazard.region in current], current)
    watching.review()
    return Receipt(message.pk, alert.identifier, alert.sent, message.remarks, False, not current, *counts)


def _store(message: Message, alert: cap.Alert, regions: Set[str]) -> None:
    message.sender, message.identifier, message.sent = alert.sender, alert.identifier, alert.sent
    message.status, message.type, message.remarks = alert.status, alert.type, list(alert.faults)
    message.is_bulletin = splitting.is_bulletin(alert)
    message.regions = sorted(regions)
    message.save()
    if alert.type in _REPLACING:
        Reference.objects.bulk_create(
            Reference(message=message, sender=earlier.sender, identifier=earlier.identifier)
            for earlier in alert.references
        )


def _regions_of(messages: QuerySet[Message]) -> set[str]:
    return {region for regions in messages.values_list("regions", flat=True) for region in regions}


def _successors_of(message: Message) -> QuerySet[Message]:
    """A bulletin dated in the future outranks only what was sent before it came."""
    references = Reference.objects.filter(sender=message.sender, identifier=message.identifier)
    is_later = Q(sender=message.sender, sent__gt=message.sent, received_at__gt=message.sent)
    succeeds = Q(pk__in=references.values("message"), sent__gte=message.sent)
    succeeds |= is_later & Q(identifier=message.identifier)
    if message.is_bulletin:
        succeeds |= is_later & Q(is_bulletin=True, identifier__contains=message.series)
    return Message.objects.filter(succeeds, status=message.status).exclude(pk=message.pk)


def _predecessors_of(message: Message, regions: Set[str]) -> list[Hazard]:
    """A bulletin replaces the bulletins before it even if one between them never came."""
    named = {(message.sender, message.identifier), *message.references.values_list("sender", "identifier")}
    in_force = Hazard.objects.filter(ended_at=None, region__in=regions, message__status=message.status)
    return [
        hazard
        for hazard in in_force.select_related("message").defer("message__packed").order_by("id")
        if (hazard.message.sender, hazard.message.identifier) in named
        or _are_one_series(message, hazard.message)
    ]


def _are_one_series(one: Message, other: Message) -> bool:
    return one.is_bulletin and other.is_bulletin and (one.sender, one.series) == (other.sender, other.series)


def _replace(message: Message, hazards: list[Hazard], regions: Set[str]) -> tuple[int, int, int, int]:
    """How many are new, unchanged, expired on arrival, and ended."""
    if message.type not in (cap.MessageType.ALERT, *_REPLACING):
        return 0, 0, 0, 0
    now = timezone.now()
    earlier = _predecessors_of(message, regions)
    left_over = {old.pk: old for old in earlier}
    new, unchanged, expired = [], [], []
    for hazard in hazards:
        hazard.message, hazard.raised_at = message, now
        before = [old for old in earlier if old.region == hazard.region]
        if hazard.expires and hazard.expires <= now:
            hazard.ended_at, hazard.ending = now, Hazard.Ending.EXPIRED
            expired.append(hazard)
        elif same := news.repeated_by(hazard, before, now):
            _carry_on(hazard, same, left_over)
            unchanged.append(hazard)
        else:
            hazard.raised_at = min((old.raised_at for old in _unheeded(hazard, before)), default=now)
            new.append(hazard)
    Hazard.objects.bulk_create(new + expired)
    for hazard in unchanged:
        hazard.save()
    is_cancel = message.type == cap.MessageType.CANCEL
    watching.end(list(left_over.values()), Hazard.Ending.CANCELLED if is_cancel else Hazard.Ending.REPLACED)
    watching.record_each("cap.raised", new)
    return len(new), len(unchanged), len(expired), len(left_over)


def _carry_on(hazard: Hazard, same: list[Hazard], left_over: dict[int, Hazard]) -> None:
    """It takes an earlier one's row, so that a page or a button that names it stays good."""
    heir_of = min(same, key=lambda old: (old.acknowledged_at is not None, old.pk not in left_over))
    hazard.pk = heir_of.pk if left_over.pop(heir_of.pk, None) else None
    for name in ("raised_at", "acknowledged_at", "acknowledged_by_id", "draft_id"):
        setattr(hazard, name, getattr(heir_of, name))


def _unheeded(hazard: Hazard, earlier: list[Hazard]) -> list[Hazard]:
    """A change does not put off the escalation of what nobody has acknowledged."""
    kind = (hazard.severity, hazard.events)
    return [old for old in earlier if not old.acknowledged_at and (old.severity, old.events) == kind]
