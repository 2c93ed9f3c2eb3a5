"""What a master asks right before it transmits, and notes right after."""

from collections import defaultdict
from datetime import datetime, timedelta
from functools import cache, partial

from django.db import transaction
from django.db.models import F, Q, QuerySet
from django.db.models.functions import Coalesce
from django.utils import timezone

from kopis.centre.core import alarms
from kopis.centre.db.locks import Lock, lock
from kopis.centre.warning import bulk, kept
from kopis.centre.warning.actions.orders import dispatch, outcome, proof, records
from kopis.centre.warning.models import Carrier, Delivery, Kind, Master, PublicWarning, Purpose, Transmission
from kopis.centre.warning.planning import busy
from kopis.centre.warning.planning.ability import duration
from kopis.centre.warning.planning.busy import Load
from kopis.protocols.jsvv import TEST, Layer, Order
from kopis.protocols.jsvv.layer1 import PagedOrder

LONGEST_ON_AIR = timedelta(seconds=8)  # with the wait for a free channel
ECHO_WITHIN = timedelta(seconds=30)
_CLOCK_SLACK = timedelta(seconds=2)  # after a clock is set back, an order's age is unknown
_State = Delivery.State


class Behind(Exception):
    """An earlier order to the same devices is leaving on the other layer, or a STOP is yet to be stored."""


def is_wanted(transmission_id: int) -> bool:
    return _wanted(transmission_id).exists()


@transaction.atomic
def clear(transmission_id: int, *, may_wait: bool = False) -> Transmission | None:
    """The transmission, if it is to go now. One that would harm a device is planned anew without it."""
    lock(Lock.ORDERS)
    if not (transmission := _wanted(transmission_id).select_related("warning__centre").first()):
        return None
    if kept.holds(transmission):
        raise Behind
    warning, order = transmission.warning, transmission.order
    if order and warning.purpose != Purpose.STOP and may_wait and _is_behind(transmission):
        raise Behind
    if order and (spared := _spared(transmission, order)):
        dispatch.narrow(warning, [transmission], spared)
        dispatch.give_up_stranded(warning)
        outcome.settle(warning)
        return None
    if order and warning.purpose != Purpose.STOP:
        _note_busy(transmission, order)
    transmission.started_at = timezone.now()
    transmission.save(update_fields=["started_at"])
    return transmission


@transaction.atomic
def note_sent(transmission: Transmission, master: str) -> None:
    """Also for one that was cancelled while it was on the air: the devices have heard it."""
    warning, now = transmission.warning, timezone.now()
    records.lock_orders(warning)
    Transmission.objects.filter(pk=transmission.pk).update(
        state=Transmission.State.SENT, sent_at=now, master=master
    )
    _keep_fresh(transmission, now)
    if not transmission.is_repeat or _calls_any_first(transmission):
        _note_called(transmission, now)
        _note_stopped_on_air(transmission, now)
        outcome.settle(warning)
    records.announce(warning)


def note_held(transmission: Transmission) -> None:
    """It was cleared and then cancelled before it left, so nothing need wait for it."""
    Transmission.objects.filter(pk=transmission.pk).update(started_at=None)


def note_overheard(region: str, address: int, paged: PagedOrder) -> None:
    """Layer 1 can be forged, so an order on its channel that is no echo of ours is an alarm."""
    since = timezone.now() - ECHO_WITHIN
    ours = Transmission.objects.filter(region=region, carrier=Carrier.POCSAG, started_at__gt=since)
    is_echo = any(
        each.order == paged.order
        and address in (number for _type, number in each.addresses)
        and tuple(each.listed) == (paged.listed or ())
        for each in ours.select_related("warning")
    )
    if not is_echo and paged.order != TEST:
        facts = {"order": str(paged.order), "address": address, "where": region}
        alarms.notify("warning.foreign_page", f"{region}:{paged.order}", region=region, **facts)


def _wanted(transmission_id: int) -> QuerySet[Transmission]:
    """The check at the transmitter: approved, not stopped since, and still fresh."""
    return Transmission.objects.filter(
        pk=transmission_id,
        state=Transmission.State.QUEUED,
        warning__released_at__lte=timezone.now() + _CLOCK_SLACK,
        expires_at__gt=timezone.now(),
    )


def _is_behind(transmission: Transmission) -> bool:
    """Layer 1 also waits for a STOP that is queued on layer 2: a controller may obey that alone."""
    is_leaving = Q(sent_at=None, started_at__gt=timezone.now() - LONGEST_ON_AIR)
    other = Carrier.POCSAG if transmission.carrier == Carrier.DMR else Carrier.DMR
    if other is Carrier.DMR:
        is_leaving |= Q(state=Transmission.State.QUEUED, warning__purpose=Purpose.STOP, is_repeat=False)
    earlier = Transmission.objects.filter(
        is_leaving, region=transmission.region, carrier=other, queued_at__lt=transmission.queued_at
    ).exclude(warning=transmission.warning)
    if _devices_of(earlier).isdisjoint(transmission.devices):
        return False
    on_duty = Master.objects.filter(region=transmission.region, on_duty_until__gt=timezone.now())
    return on_duty.filter(layer=other.layer).exists()


def _spared(transmission: Transmission, order: Order) -> set[int]:
    """A late STOP would silence a newer order, and a late second call would sound the same one again."""
    warning, devices = transmission.warning, set(transmission.devices)
    if warning.purpose == Purpose.STOP:
        newer = Transmission.objects.filter(region=transmission.region, started_at__gt=transmission.queued_at)
        return devices & _devices_of(newer.exclude(warning__purpose=Purpose.STOP))
    arrival = timezone.now() + 2 * LONGEST_ON_AIR  # and the first may have been heard as it began
    called = bulk.rows(
        dispatch.at(warning, devices).exclude(sent_at=None), "device", "sent_at", "device__blocking_time"
    )
    unblocked = {
        key
        for key, sent_at, seconds in called
        if order == TEST or bulk.moment(sent_at) + timedelta(seconds=seconds) < arrival
    }
    return unblocked | dispatch.hold_back(warning, devices)


def _devices_of(transmissions: QuerySet[Transmission]) -> set[int]:
    return {key for keys in transmissions.values_list("devices", flat=True) for key in keys}


def _note_busy(transmission: Transmission, order: Order) -> None:
    """Before it leaves, so that a STOP given meanwhile reckons with it."""
    warning, now = transmission.warning, timezone.now()
    arrival = now + timedelta(seconds=transmission.air_time)
    loads = cache(partial(busy.loads_of, set(transmission.devices), apart_from=warning))
    deliveries = dispatch.at(warning, transmission.devices).exclude(state__in=Delivery.CONFIRMED)
    alike: dict[tuple[datetime | None, datetime], list[int]] = defaultdict(list)
    delayed: dict[tuple[PublicWarning, timedelta], list[int]] = defaultdict(list)
    durations = {kind: duration(order, kind) + busy.TIME_TO_PASS_ON for kind in Kind.values}

    @cache
    def reckon(kind: str, own: tuple[Load, ...]) -> tuple[datetime, datetime, list[Load]]:
        """Its start, its latest end, and the lesser orders that it goes before."""
        waiting = (each for each in own if not each.starts_at or each.starts_at > now - LONGEST_ON_AIR)
        lesser = [each for each in waiting if each.busy_until and each.order.priority > order.priority]
        end = busy.latest_start(order, own, arrival) + durations[kind]
        return busy.expected_start(order, kind, own, arrival), end, lesser

    fields = ("device", "device__kind", "sent_at", "blocked_until", "starts_at", "busy_until")
    for keys, (kind, sent_at, blocked_until, starts_at, busy_until) in bulk.grouped(deliveries, *fields):
        lasts = durations[kind]
        if sent_at and busy_until:  # the first call may have been lost
            end = max(bulk.moment(busy_until), arrival + lasts)
            alike[starts_at and bulk.moment(starts_at), end] += keys
            continue
        is_blocked = blocked_until and bulk.moment(blocked_until) > arrival
        for key in keys:
            start, end, overtaken = reckon(kind, tuple(loads().get(key, ())))
            alike[None if is_blocked else start, end].append(key)
            for load in () if busy_until else overtaken:  # the other layer has delayed them already
                delayed[load.warning, lasts].append(key)
    for times, keys in alike.items():
        dispatch.at(warning, keys).update(starts_at=times[0], busy_until=times[1])
    if alike:
        records.extend_sound(warning, max(end for _start, end in alike))
    for (lesser, delay), keys in delayed.items():
        dispatch.at(lesser, keys).update(starts_at=F("starts_at") + delay, busy_until=F("busy_until") + delay)
        records.extend_sound(lesser, (lesser.sounds_until or now) + delay)


def _calls_any_first(transmission: Transmission) -> bool:
    return dispatch.at(transmission.warning, transmission.devices).filter(sent_at=None).exists()


def _note_called(transmission: Transmission, now: datetime) -> None:
    warning = transmission.warning
    if not transmission.devices:
        return
    reached = dispatch.at(warning, transmission.devices).exclude(reason=Delivery.Reason.INTERRUPTED)
    is_news = Q(state__in=[_State.QUEUED, _State.NOT_SENT]) | Q(
        state__in=[_State.CANCELLED, _State.FAILED], sent_at=None
    )
    if transmission.carrier == Carrier.DMR:
        news = reached.filter(is_news | Q(state=_State.UNCONFIRMABLE, settled_at=None))
        proof.expect(warning, news, sent_at=Coalesce(F("sent_at"), now))
        return
    news = reached.filter(is_news)
    proof.expect(warning, news.filter(proof.can_answer(transmission.region)), sent_at=now)
    news.filter(blocked_until__gt=now).update(state=_State.IGNORED, sent_at=now, settled_at=now)
    if news.update(state=_State.UNCONFIRMABLE, reason="", sent_at=now):
        outcome.doubt_motors()


def _note_stopped_on_air(transmission: Transmission, now: datetime) -> None:
    """Its devices will ignore a repeat, though it had not left when that was ordered."""
    warning = transmission.warning
    stopped = dispatch.at(warning, transmission.devices).exclude(stopped_by=None)
    if not (devices := bulk.values(stopped, "device")):
        return
    stopped.filter(sent_at=None).update(sent_at=now)
    for later in busy.under_way().filter(state=PublicWarning.State.SENDING).exclude(pk=warning.pk):
        dispatch.review_blocks(later, devices)


def _keep_fresh(transmission: Transmission, sent_at: datetime) -> None:
    """An order ages only while its transmitter is not working."""
    is_second = Carrier(transmission.carrier).layer is Layer.SECOND
    waiting = Transmission.objects.filter(
        state=Transmission.State.QUEUED,
        region=transmission.region,
        carrier__in=[Carrier.DMR] if is_second else [Carrier.POCSAG, Carrier.PAGERS],
        expires_at__gt=timezone.now(),
    )
    until = dispatch.fresh_until(transmission.region, sent_at)
    waiting.filter(expires_at__lt=until).update(expires_at=until)
    PublicWarning.objects.filter(pk=transmission.warning_id).update(expires_at=until)
