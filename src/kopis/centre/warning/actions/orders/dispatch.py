"""An order on its way out: queued, held back, taken back, or given up."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Set
from datetime import datetime, timedelta

from django.db.models import Max, Min, QuerySet
from django.utils import timezone

from kopis.centre.db.locks import Lock, lock
from kopis.centre.runtime import deadlines, outbox
from kopis.centre.runtime.models import Lane
from kopis.centre.warning import bulk, queries
from kopis.centre.warning.actions.orders import outcome, records
from kopis.centre.warning.models import Carrier, Delivery, Device, Kind, PublicWarning, Purpose, Transmission
from kopis.centre.warning.parameters import FRESH_SECONDS
from kopis.centre.warning.planning import busy, precedence, sharing
from kopis.centre.warning.planning.ability import part_for
from kopis.centre.warning.planning.plan import Batch, Plan, batches_for, plan_for
from kopis.protocols.jsvv import Layer, Order
from kopis.protocols.jsvv.translation import meaningful_part

_TOGETHER_WITHIN = timedelta(seconds=5)
_LOOK_AGAIN_AFTER = timedelta(seconds=30)  # an answer may show that a device is free sooner than reckoned
_State, _Reason = Delivery.State, Delivery.Reason


def queue(
    warning: PublicWarning,
    devices: Set[int],
    *,
    wait: bool = False,
    plan: Plan | None = None,
    pages: Iterable[Batch] = (),
    lane: Lane | None = None,
) -> None:
    """With `wait`, devices that would ignore the order as a repeat get it when they no longer would.

    `plan` spares planning again, if it was made for these devices and still holds.
    """
    batches = list(pages)
    if order := warning.order:
        plan = plan or _plan(order, devices)
        note_abilities(warning, plan)
        able = devices - plan.unable
        rest = able - hold_back(warning, able)
        blocked = busy.blocked_until(order, rest, plan.reduced, meaningful_part(order, Layer.FIRST))
        _note_blocked(warning, blocked, _State.WAITING if wait else _State.QUEUED, _Reason.BLOCKED)
        rest -= blocked.keys() if wait else set()
        if warning.state != PublicWarning.State.AWAITING_APPROVAL:
            at(warning, rest).exclude(sent_at=None).update(sent_at=None, stopped_by=None)
        batches = (plan if rest == able else _plan(order, rest)).batches + batches
        if warning.purpose != Purpose.STOP:
            _hurry_stops(rest)
    family = queued_of(queries.with_parts(warning.part_of or warning)).values_list("pk", flat=True)
    places = sharing.queue_for(batches).places(batches, lane or Purpose(warning.purpose).lane, set(family))
    _put(warning, zip(batches, places, strict=True), timezone.now())
    records.move(warning, PublicWarning.State.SENDING)
    outcome.settle(warning)


def review_blocks(warning: PublicWarning, devices: Set[int]) -> None:
    """Queues it anew for those of the devices that have heard the same order since it was queued."""
    unblocked = at(warning, devices).filter(state=_State.QUEUED, sent_at=None, blocked_until=None)
    if not (order := warning.order) or not (among := bulk.values(unblocked, "device")):
        return
    part = meaningful_part(order, Layer.FIRST)
    if blocked := set(busy.blocked_until(order, among, _plan(order, among).reduced, part)):
        narrow(warning, queued_of([warning]), blocked)
        queue(warning, blocked, wait=warning.waits_for_blocking)
        records.announce(warning)


def note_abilities(warning: PublicWarning, plan: Plan) -> None:
    if not (order := warning.order):
        return
    if plan.unable:
        at(warning, plan.unable).update(state=_State.UNABLE)
    if plan.reduced:
        at(warning, plan.reduced).update(in_part=True, words=str(meaningful_part(order, Layer.FIRST)))
    if part_for(order, Kind.ROTARY, Layer.SECOND) not in (order, None):
        warning.deliveries.filter(device__kind=Kind.ROTARY, in_part=False).update(in_part=True)


def hold_back(warning: PublicWarning, devices: Set[int]) -> set[int]:
    """The devices that must not get it now. A live input waits for them; a test or an end skips them."""
    order = warning.order
    if warning.purpose == Purpose.END:
        held = precedence.warned(devices, precedence.warnings_in_force())
        _call_off(warning, held, _Reason.WARNED)
        return held
    if not order or not (precedence.is_lesser(order) or precedence.is_live(order)):
        return set()
    if precedence.is_live(order):
        kinds = [kind for kind in Kind.values if precedence.waits_at(order, kind)]
        devices = bulk.values(Device.objects.filter(pk__in=bulk.among(devices), kind__in=kinds), "id")
    all_loads = busy.loads_of(devices, apart_from=warning)
    held = busy.where(all_loads, lambda loads: precedence.holding_back(order, loads))
    if precedence.is_live(order):
        soon = timezone.now() + _TOGETHER_WITHIN
        ends = {
            key: max(load.busy_until or soon for load in precedence.holding_back(order, all_loads[key]))
            for key in held
        }
        latest = timezone.now() + _LOOK_AGAIN_AFTER
        ends = {key: min(end, latest) for key, end in ends.items()}
        _note_blocked(warning, ends, _State.WAITING, _Reason.BUSY)
    else:
        _call_off(warning, held, _Reason.BUSY)
    return held


def take_back(warning: PublicWarning, devices: Set[int], reason: Delivery.Reason) -> None:
    """Nothing more of it leaves for these devices. Its other devices still get theirs."""
    narrow(warning, queued_of([warning]), devices)
    _call_off(warning, devices, reason)


def narrow(warning: PublicWarning, transmissions: Iterable[Transmission], devices: Set[int]) -> None:
    """Those that would reach any of the devices are planned anew, and keep their places in the queue."""
    alike = defaultdict(list)
    for each in transmissions:
        if not devices.isdisjoint(each.devices):
            alike[each.region, Carrier(each.carrier), each.is_repeat, each.queued_at].append(each)
    for (network, carrier, is_repeat, queued_at), affected in alike.items():
        others = {key for each in affected for key in each.devices} - devices
        parcels = outbox.parcels_of(affected).values_list("lane", "turn")
        lane, turn = min(parcels, default=(Purpose(warning.purpose).lane, 0))
        cancel(Transmission.objects.filter(pk__in=[each.pk for each in affected]))
        if others and (order := warning.order):
            batches = batches_for(order, others, network, carrier, is_repeat=is_repeat)
            places = (sharing.Place(lane, turn + number) for number in range(len(batches)))
            _put(warning, zip(batches, places, strict=True), queued_at)


def cancel(transmissions: QuerySet[Transmission], state: str = Transmission.State.CANCELLED) -> None:
    outbox.withdraw(transmissions.only("pk"))
    transmissions.update(state=state)


def queued_of(warnings: Iterable[PublicWarning] | QuerySet[PublicWarning]) -> QuerySet[Transmission]:
    return Transmission.objects.filter(warning__in=warnings, state=Transmission.State.QUEUED)


def at(warning: PublicWarning, devices: Iterable[int]) -> QuerySet[Delivery]:
    return warning.deliveries.filter(device__in=bulk.among(devices))


def fresh_until(region: str, since: datetime) -> datetime:
    return since + timedelta(seconds=FRESH_SECONDS.get(region))


def give_up_stranded(warning: PublicWarning) -> set[str]:
    """For devices that no queued transmission is left for. Gives their networks."""
    served = {key for keys in queued_of([warning]).values_list("devices", flat=True) for key in keys}
    stranded = warning.deliveries.filter(state=_State.QUEUED).exclude(device__in=bulk.among(served))
    networks = set(stranded.values_list("device__network", flat=True).distinct())
    stranded.update(state=_State.NOT_SENT)
    for network in networks:
        missed = warning.deliveries.filter(state=_State.NOT_SENT, device__network=network)
        facts = {"sirens": missed.count(), "names": outcome.names_of(missed)}
        records.alarm("warning.not_sent", warning, network, **facts)
    return networks


def _plan(order: Order, devices: Set[int]) -> Plan:
    networks = Device.objects.filter(pk__in=bulk.among(devices)).values_list("network", flat=True).distinct()
    return plan_for(order, devices, list(networks))


def _put(warning: PublicWarning, batches: Iterable[tuple[Batch, sharing.Place]], queued_at: datetime) -> None:
    if not (placed := list(batches)):
        return
    now = timezone.now()
    expires_at = fresh_until(warning.region, now)
    transmissions = Transmission.objects.bulk_create(
        Transmission(
            warning=warning,
            region=batch.region,
            carrier=batch.carrier,
            addresses=batch.addresses,
            devices=batch.devices,
            listed=batch.listed,
            is_repeat=batch.is_repeat,
            air_time=batch.seconds,
            queued_at=queued_at,
            expires_at=expires_at,
        )
        for batch, _place in placed
    )
    parcels = []
    for transmission, (batch, place) in zip(transmissions, placed, strict=True):
        parcels.append(parcel := outbox.parcel_for(transmission, Lane(place.lane), place.turn))
        parcel.available_at = now + timedelta(seconds=batch.delay)
    outbox.put_parcels(parcels)
    warning.expires_at = expires_at
    warning.save(update_fields=["expires_at"])
    _watch_expiry(warning)


def _hurry_stops(devices: Set[int]) -> None:
    """A STOP that makes way takes turns with other orders, but goes before any order to its own devices."""
    stops = Transmission.objects.filter(
        state=Transmission.State.QUEUED, warning__purpose=Purpose.STOP, is_repeat=False
    )
    if in_the_way := [stop for stop in stops.only("devices") if not devices.isdisjoint(stop.devices)]:
        outbox.parcels_of(in_the_way).update(lane=Lane.STOP)


def _call_off(warning: PublicWarning, devices: Set[int], reason: Delivery.Reason) -> None:
    if devices:
        at(warning, devices).filter(state__in=Delivery.UNSENT).update(state=_State.CANCELLED, reason=reason)


def _note_blocked(warning: PublicWarning, ends: Mapping[int, datetime], state: str, reason: str) -> None:
    by_end = defaultdict(list)
    for key, end in ends.items():
        by_end[end].append(key)
    for end, keys in by_end.items():
        at(warning, keys).filter(state__in=Delivery.UNSENT).update(
            blocked_until=end, state=state, reason=reason
        )
    if ends and state == _State.WAITING:
        waiting = warning.deliveries.filter(state=_State.WAITING)
        due = waiting.aggregate(first=Min("blocked_until"), last=Max("blocked_until"))
        if due["first"]:
            _unblocked.set(warning.pk, min(due["last"], due["first"] + _TOGETHER_WITHIN))


def _watch_expiry(warning: PublicWarning) -> None:
    if first := queued_of([warning]).aggregate(at=Min("expires_at"))["at"]:
        _expired.set(warning.pk, first)


@deadlines.timer("warning.expired", Lane.WARNING)
def _expired(key: int) -> None:
    lock(Lock.ORDERS)
    warning = PublicWarning.objects.get(pk=key)
    stale = queued_of([warning]).filter(expires_at__lte=timezone.now())
    if channels := set(stale.values_list("region", "carrier", "is_repeat")):
        cancel(stale, Transmission.State.EXPIRED)
        missed = give_up_stranded(warning)
        for region, carrier, is_repeat in channels:
            if carrier == Carrier.PAGERS:
                records.alarm("warning.not_paged", warning, region)
            elif region not in missed and not is_repeat:
                records.alarm("warning.layer_missed", warning, region, layer=Carrier(carrier).layer.value)
        outcome.settle(warning)
    _watch_expiry(warning)


@deadlines.timer("warning.unblocked", Lane.WARNING)
def _unblocked(key: int) -> None:
    lock(Lock.ORDERS)
    warning = PublicWarning.objects.get(pk=key)
    waiting = warning.deliveries.filter(state=_State.WAITING)
    if not (devices := bulk.values(waiting, "device")):
        return
    due = waiting.aggregate(at=Max("blocked_until"))["at"]
    waiting.update(state=_State.QUEUED, reason="")
    if timezone.now() - due > timedelta(seconds=FRESH_SECONDS.get(warning.region)):  # the centre was down
        give_up_stranded(warning)
        outcome.settle(warning)
    else:
        queue(warning, devices, wait=True)
    records.announce(warning)
