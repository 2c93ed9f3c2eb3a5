"""What each device may be doing, and what waits in its controller. Layer 1 never says, so it is reckoned."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Set
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cache, lru_cache

from django.db.models import Max, Q, QuerySet
from django.utils import timezone

from kopis.centre.warning import bulk
from kopis.centre.warning.models import Delivery, PublicWarning, Purpose
from kopis.centre.warning.planning.ability import duration
from kopis.protocols.jsvv import Layer, Order, Priority
from kopis.protocols.jsvv.translation import meaningful_part

TIME_TO_PASS_ON = timedelta(seconds=3)  # 4.3.21
_LONGEST_BLOCKING = timedelta(seconds=300)  # 4.1.9
# A controller counts from when it heard the order, by a clock of its own.
_MARGIN = timedelta(seconds=2)
_FIELDS = ("device", "warning", "state", "reason", "stopped_by", "ended_at", "starts_at", "busy_until")


@dataclass(frozen=True, eq=False)
class Load:
    """An order that a device may be carrying out, has waiting, or is yet to be sent."""

    warning: PublicWarning
    order: Order
    state: str
    reason: str
    is_stopped: bool
    is_ended: bool
    starts_at: datetime | None
    busy_until: datetime | None
    """Missing if it has not left the centre."""


LoadsByDevice = dict[int, list[Load]]
"""By device. One that is free is not in it."""


def under_way() -> QuerySet[PublicWarning]:
    """The orders that some device may have among its loads."""
    orders = PublicWarning.objects.filter(
        Q(sounds_until__gt=timezone.now()) | Q(state=PublicWarning.State.SENDING)
    )
    return orders.exclude(purpose__in=[Purpose.STOP, Purpose.PAGE])


def loads_of(devices: Set[int], *, apart_from: PublicWarning | None = None) -> LoadsByDevice:
    now = timezone.now()
    by_key = {
        each.pk: (each, _parsed(each.words)) for each in under_way().defer("request") if each != apart_from
    }
    if not by_key or not devices:
        return {}
    rows = _loading(now).filter(warning__in=by_key, device__in=bulk.among(devices))
    found: LoadsByDevice = defaultdict(list)
    for keys, (warning, state, reason, stop, ended_at, starts_at, until) in bulk.grouped(rows, *_FIELDS):
        busy_until = bulk.moment(until) if until and bulk.moment(until) > now else None
        times = starts_at and bulk.moment(starts_at), busy_until
        load = Load(*by_key[warning], state, reason, bool(stop), bool(ended_at), *times)
        for key in keys:
            found[key].append(load)
    return dict(found)


def not_stopped(*, apart_from: Set[PublicWarning]) -> set[int]:
    """The devices with a load that no STOP has followed."""
    others = under_way().exclude(pk__in=[warning.pk for warning in apart_from])
    return bulk.values(_loading(timezone.now()).filter(warning__in=others, stopped_by=None), "device")


def where(loads: LoadsByDevice, holds: Callable[[list[Load]], object]) -> set[int]:
    """The devices of whose loads it holds. It is asked once for all that have the same."""
    verdicts: dict[tuple[Load, ...], bool] = {}
    for own in loads.values():
        if (alike := tuple(own)) not in verdicts:
            verdicts[alike] = bool(holds(own))
    return {key for key, own in loads.items() if verdicts[tuple(own)]}


def standing(loads: Iterable[Load]) -> list[Load]:
    """Those that have left the centre, with no STOP after them."""
    return [load for load in loads if load.busy_until and not load.is_stopped]


def expected_start(order: Order, kind: str, loads: Collection[Load], arrival: datetime) -> datetime:
    """Of an order that arrives then, after all of these that have left."""
    ends = (
        min(load.starts_at + duration(load.order, kind), load.busy_until or arrival)
        for load in standing(loads)
        if load.starts_at and _goes_before(load, order)
    )
    # A controller without a queue blocks earlier than reckoned, so a repeat counts until it has answered.
    unanswered = (
        each for each in standing(loads) if each.state == Delivery.State.SENT and not each.starts_at
    )
    return max([latest_start(order, list(unanswered), arrival), *ends])


def latest_start(order: Order, loads: Collection[Load], arrival: datetime) -> datetime:
    return max(
        [arrival, *(each.busy_until for each in loads if each.busy_until and _goes_before(each, order))]
    )


def unsent_time(order: Order, kind: str, loads: Collection[Load]) -> timedelta:
    """What those that have not left yet will add, if they arrive first."""
    unsent = (each for each in loads if not each.busy_until and _goes_before(each, order))
    return sum((duration(each.order, kind) + TIME_TO_PASS_ON for each in unsent), timedelta())


def blocked_until(
    order: Order, devices: Set[int], reduced: Set[int], part: Order | None
) -> dict[int, datetime]:
    """The devices that would now ignore the order as a repeat; the `reduced` get `part`. STOP lifts no block.

    A device blocks from when its controller passed the order on, which may be after a wait in the queue.
    """
    if not order.commands and not order.text:
        return {}
    now = timezone.now()
    recent = PublicWarning.objects.filter(sounds_until__gt=now - _LONGEST_BLOCKING - _MARGIN)
    words = dict(recent.values_list("pk", "words"))
    ends: dict[int, datetime] = {}
    stopped_at = cache(_last_heard)
    for sent, among in ((order, devices - reduced), (part, devices & reduced)):
        alike = [key for key in words if words[key] == str(sent)]
        in_part = [key for key in words if meaningful_part(_parsed(words[key]), Layer.FIRST) == sent]
        if not among or not alike + in_part:
            continue
        had_it = Delivery.objects.filter(
            Q(words="", warning__in=alike) | Q(words=str(sent), warning__in=in_part),
            sent_at__isnull=False,
            device__in=bulk.among(among),
        ).exclude(state=Delivery.State.IGNORED)
        fields = ("device", "sent_at", "starts_at", "stopped_by", "device__blocking_time")
        for key, sent_at, starts_at, stop, seconds in bulk.rows(had_it, *fields):
            start = bulk.moment(starts_at or sent_at)
            start = min(start, stopped_at(stop)) if stop else start
            end = max(bulk.moment(sent_at), start) + timedelta(seconds=seconds)
            if seconds and end + _MARGIN > ends.get(key, now):
                ends[key] = end + _MARGIN
    return ends


def _loading(now: datetime) -> QuerySet[Delivery]:
    return Delivery.objects.filter(Q(busy_until__gt=now) | Q(state__in=Delivery.UNSENT))


def _last_heard(stop: int) -> datetime:
    """By when a STOP had reached all of its devices; or now, while it is still leaving."""
    deliveries = Delivery.objects.filter(warning=stop)
    if deliveries.filter(state__in=Delivery.UNSENT).exists():
        return timezone.now()
    return deliveries.aggregate(last=Max("sent_at"))["last"] or timezone.now()


def _goes_before(load: Load, order: Order) -> bool:
    """A signal or a message interrupts anything lesser (2.5.10.2.2), and STOP anything at all."""
    return order.priority is not Priority.P1 and load.order.priority <= order.priority


_parsed = lru_cache(256)(Order.parse)
