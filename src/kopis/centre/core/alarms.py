"""Technical alarms: raised, acknowledged, cleared. Their facts hold no personal data."""

from functools import partial

from django.db import IntegrityError, transaction
from django.db.models import F, Q, QuerySet
from django.utils import timezone

from kopis.centre.core import journal, phrases
from kopis.centre.core.actors import CENTRE, Actor
from kopis.centre.core.models import Alarm, User
from kopis.centre.core.rights import require
from kopis.centre.db import live

_GRAVE: set[str] = set()


def put_first(*kinds: str) -> None:
    """In an app's `wording`: with these alarms, somebody is waiting for help or for a warning."""
    _GRAVE.update(kinds)


def begin(kind: str, key: object = "", /, *, region: str = "", **facts: object) -> None:
    """Raises an alarm for a condition that lasts until `clear`. Raising it again only updates its facts."""
    _raise(kind, str(key), region, facts, lasting=True)


def notify(kind: str, key: object = "", /, *, region: str = "", **facts: object) -> None:
    """Raises an alarm for something that happened. Acknowledging it clears it."""
    _raise(kind, str(key), region, facts, lasting=False)


@transaction.atomic
def clear(kind: str, key: object = "") -> None:
    for alarm in Alarm.objects.select_for_update().filter(kind=kind, key=str(key), cleared_at=None):
        alarm.cleared_at = timezone.now()
        alarm.save(update_fields=["cleared_at"])
        _record("alarm.cleared", CENTRE, alarm)


def keys_of(kind: str, beginning: str) -> list[str]:
    """Of the active alarms of a kind."""
    return list(
        Alarm.objects.filter(kind=kind, key__startswith=beginning, cleared_at=None).values_list(
            "key", flat=True
        )
    )


@transaction.atomic
def acknowledge(alarm: Alarm, by: User) -> None:
    require(by, "alarm.acknowledge", alarm.territory)
    alarm.refresh_from_db(from_queryset=Alarm.objects.select_for_update())
    if alarm.acknowledged_at:
        return
    alarm.acknowledged_at, alarm.acknowledged_by = timezone.now(), by
    if not alarm.lasting:
        alarm.cleared_at = alarm.acknowledged_at
    alarm.save()
    _record("alarm.acknowledged", by, alarm)


def active(user: User) -> QuerySet[Alarm]:
    """Those that nobody has acknowledged come first."""
    alarms = Alarm.objects.within(user).filter(cleared_at=None)
    return alarms.order_by(F("acknowledged_at").desc(nulls_first=True), "id")


def by_urgency(user: User) -> QuerySet[Alarm]:
    """The active ones: those not acknowledged before the others, and then the gravest and the newest."""
    is_new, is_grave = Q(acknowledged_at=None), Q(kind__in=sorted(_GRAVE))
    return active(user).alias(is_new=is_new, is_grave=is_grave).order_by("-is_new", "-is_grave", "-id")


@transaction.atomic
def _raise(kind: str, key: str, region: str, facts: dict[str, object], *, lasting: bool) -> None:
    if not phrases.is_known(kind):
        raise LookupError(f"there is no phrase for the alarm {kind!r}")
    defaults = {"region": region, "facts": facts, "lasting": lasting}
    find = partial(Alarm.objects.get_or_create, kind=kind, key=key, cleared_at=None, defaults=defaults)
    try:
        alarm, is_new = find()
    except IntegrityError:  # another node raised it, and a third cleared it, in this instant
        alarm, is_new = find()
    if is_new:
        _record("alarm.raised", CENTRE, alarm)
    elif alarm.facts != facts:
        alarm.facts = facts
        alarm.save(update_fields=["facts"])
        live.publish("alarms")


def _record(kind: str, by: Actor, alarm: Alarm) -> None:
    journal.record(kind, by, alarm, alarm=[alarm.kind, alarm.facts])
    live.publish("alarms")
