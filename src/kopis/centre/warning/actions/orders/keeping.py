"""A person's STOP, which is never refused for a database that takes no writes.

Accounts, rights and the plan need only reading. So the STOP is checked as always, and then kept by the node.
"""

import logging
from typing import Any

from django.db import Error, connection, transaction
from django.db.models import Max, Q
from django.utils import timezone
from django.utils.translation import gettext as _

from kopis.centre.core import alarms, journal
from kopis.centre.core.errors import Forbidden, Refused
from kopis.centre.core.models import User
from kopis.centre.core.outage import Cause
from kopis.centre.core.rights import require
from kopis.centre.db import database
from kopis.centre.db.locks import Lock, lock
from kopis.centre.incidents.models import Incident
from kopis.centre.runtime import link_health
from kopis.centre.warning import bulk, kept, levels
from kopis.centre.warning.actions.network import keys
from kopis.centre.warning.actions.orders import dispatch, ordering, outcome, stopping
from kopis.centre.warning.kept import KeptStop, Record, Share, Stopped, Wish
from kopis.centre.warning.models import Carrier, Delivery, Device, Master, PublicWarning, Purpose
from kopis.centre.warning.planning import audience, busy
from kopis.centre.warning.planning.plan import plan_for
from kopis.centre.warning.planning.preview import preview
from kopis.centre.warning.request import Request
from kopis.protocols.jsvv import RESET, STOP, Layer, Order

log = logging.getLogger(__name__)

_LOCK_SECONDS = 0.15  # then it goes on the air unstored
_ANSWER_SECONDS = 3  # one that is stored by then is answered as usual


def give(wish: Wish, by: User) -> Stopped | KeptStop:
    if PublicWarning.objects.filter(pk=wish.warning or 0, released_at=None).exists():
        return _carry_out(wish, by)  # nothing has left
    try:
        with database.waiting_at_most(_LOCK_SECONDS):
            return _carry_out(wish, by)
    except Error as error:
        if not database.is_outage(error):
            raise
        connection.close()
        stop = keep(wish, by, Cause.of(error))
    stop.settled.wait(_ANSWER_SECONDS)
    if isinstance(stop.outcome, Exception):
        raise stop.outcome
    return stop.outcome or stop


def keep(wish: Wish, by: User, cause: Cause) -> KeptStop:
    """It writes nothing to the database."""
    require(by, "warning.stop")
    devices, orders = _of_warning(wish.warning, by) if wish.warning else _of_request(wish, by)
    record = Record(
        wish=wish,
        author=by.pk,
        at=timezone.now(),
        cause=cause,
        devices=devices,
        orders=orders,
        unreleased=bulk.values(PublicWarning.objects.filter(released_at=None), "id"),
        last_order=PublicWarning.objects.aggregate(last=Max("pk"))["last"] or 0,
    )
    is_reset = wish.reset or wish.request.main_order() == RESET
    order = RESET if is_reset or stopping.with_queues(busy.loads_of(devices)) else STOP
    kept.add(stop := KeptStop(record, by, order, _shares(order, devices, by)))
    return stop


def store(stop: KeptStop) -> None:
    """After an outage it stays kept. After any other failure, what it held is called off."""
    try:
        kept.settle(stop, _store(stop))
    except Exception as error:
        if database.is_outage(error):
            raise
        log.error("a kept STOP could not be stored", exc_info=not isinstance(error, Refused))
        _give_up(stop.record)
        kept.settle(stop, error)


@transaction.atomic
def _carry_out(wish: Wish, by: User) -> Stopped:
    if wish.warning:
        return Stopped(ordering.stop(PublicWarning.objects.get(pk=wish.warning), by, reset=wish.reset))
    incident = Incident.objects.get(pk=wish.incident) if wish.incident else None
    try:
        order = ordering.send(wish.request, by, key=wish.key, incident=incident)
    except Refused:
        if not (wish.with_phones and (stopped := ordering.stop_without_devices(wish.request, by))):
            raise
        return Stopped(None, stopped)
    return Stopped(order, ordering.stop_without_devices(wish.request, by) if wish.with_phones else [])


def _of_warning(key: int, by: User) -> tuple[set[int], set[int]]:
    """The devices that get the STOP, and the orders that it is for."""
    warning = PublicWarning.objects.get(pk=key)
    if not warning.order or warning.has_no_devices:
        require(by, "warning.stop", warning.territory)
        return set(), {key}
    if not (devices := ordering.devices_of(warning, by)):
        raise Forbidden(_("This is outside your territory."))
    meant = stopping.meant_with(warning)
    spared = stopping.busy_with_others(busy.loads_of(devices & busy.not_stopped(apart_from=meant)), meant)
    return devices - spared, {each.pk for each in meant}


def _of_request(wish: Wish, by: User) -> tuple[set[int], set[int]]:
    if wish.incident:
        require(by, "incident.edit", Incident.objects.get(pk=wish.incident).territory)
    orders = {each.pk for each in audience.without_devices_in(wish.request, by) if wish.with_phones}
    try:
        return preview(wish.request, by).selected, orders
    except Refused:
        if not orders:
            raise
        return set(), orders


def _shares(order: Order, devices: set[int], by: User) -> dict[tuple[str, Layer], Share]:
    """Only on SQLite, where no lease can change hands meanwhile. In a cluster another node may have it."""
    if connection.vendor != "sqlite":
        return {}
    networks = bulk.values(Device.objects.filter(pk__in=bulk.among(devices)), "network")
    on_duty = {(each.region, each.layer): each for each in Master.objects.exclude(on_duty_until=None)}
    seat = levels.seat_of(by)
    shares: dict[tuple[str, Layer], Share] = {}
    for batch in plan_for(order, devices, networks).batches:
        master = on_duty.get(channel := (batch.region, batch.carrier.layer))
        if master and master.node != link_health.node_name():
            continue
        if channel not in shares:
            regional = (levels.number_of_regional_centre(batch.region), 0)
            origin = (seat.centre.number, seat.number) if seat else regional
            shares[channel] = Share(master.name if master else "", origin)
        try:
            pairs = keys.pairs_for(batch.region, batch.devices) if batch.carrier is Carrier.DMR else []
        except Refused as refusal:
            log.warning("a kept STOP can't go on layer 2: %s", refusal)
        else:
            shares[channel].batches.append((batch, pairs))
    return shares


@transaction.atomic
def _store(stop: KeptStop) -> Stopped:
    lock(Lock.ORDERS)
    record, by = stop.record, stop.by or User.objects.get(pk=stop.record.author)
    since = PublicWarning.objects.exclude(record.is_older | Q(released_at=None) | Q(purpose=Purpose.STOP))
    newer = record.devices & bulk.values(Delivery.objects.filter(warning__in=since), "device")
    stopped = _carry_out_sparing(newer, record, by) if newer else _carry_out(record.wish, by)
    seconds = max(round((timezone.now() - record.at).total_seconds()), 0)
    facts: dict[str, Any] = {"seconds": seconds, "cause": record.cause.value, "called": len(stop.called)}
    journal.record("warning.stop_kept", by, stopped.order, **facts)
    return stopped


def _carry_out_sparing(newer: set[int], record: Record, by: User) -> Stopped:
    """A late STOP must not silence what has been ordered since. There it only takes the older orders back."""
    older = list(busy.under_way().filter(record.is_older))
    for warning in older:
        dispatch.take_back(warning, newer, Delivery.Reason.STOPPED)
    wish, order = record.wish, None
    follows = PublicWarning.objects.filter(pk=wish.warning or 0).first()
    if rest := sorted(record.devices - newer):
        words = str(wish.request.main_order() or (RESET if wish.reset else STOP))
        order = ordering.send(Request(order=words, devices=rest), by, follows=follows)
    for warning in older:
        if warning.deliveries.filter(device__in=bulk.among(newer)).exists():
            stopping.stop_if_whole(warning, set(), by)
    without_devices = list(PublicWarning.objects.filter(pk__in=record.orders, sirens=0))
    for warning in without_devices:
        stopping.mark_stopped(warning, by)
    return Stopped(order, without_devices)


@transaction.atomic
def _give_up(record: Record) -> None:
    lock(Lock.ORDERS)
    for warning in busy.under_way().filter(record.is_older):
        dispatch.take_back(warning, record.devices, Delivery.Reason.STOPPED)
        outcome.settle(warning)
    alarms.notify("warning.stop_lost", record.at.isoformat(), sirens=len(record.devices))
