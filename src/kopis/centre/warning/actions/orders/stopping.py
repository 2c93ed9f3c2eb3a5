"""What a STOP or a RESET does to the orders before it."""

from collections.abc import Set

from django.db.models import Q

from kopis.centre.core.models import User
from kopis.centre.warning import bulk, queries, signals
from kopis.centre.warning.actions.orders import dispatch, records
from kopis.centre.warning.models import Carrier, Delivery, Device, PublicWarning, Purpose, Transmission
from kopis.centre.warning.planning.plan import plan_for


def overtake(stop: PublicWarning, devices: Set[int], by: User | None) -> None:
    """Cancels all that is still queued for the devices. Other devices of the same orders still get theirs."""
    meant = {stop.follows, *stop.follows.parts.all()} if stop.follows else set()
    under_way = PublicWarning.objects.filter(
        Q(state=PublicWarning.State.SENDING)
        | Q(pk__in=Transmission.objects.filter(state=Transmission.State.QUEUED).values("warning"))
    ).exclude(purpose=Purpose.STOP)
    sounding = queries.sounding().exclude(purpose=Purpose.VOICE, speaks_until=None)
    for warning in sorted(meant | set(under_way) | set(sounding), key=lambda warning: warning.pk):
        cancelled = cancel_for(warning, devices)
        own = bulk.values(warning.deliveries.all(), "device")
        if own <= devices and (own or warning in meant):
            mark_stopped(warning, by)
        else:
            dispatch.settle(warning)
        if cancelled and meant and warning not in meant:
            records.alarm("warning.overtaken", warning, warning.region, sirens=cancelled)


def mark_stopped(warning: PublicWarning, by: User | None) -> None:
    dispatch.cancel(dispatch.queued(warning), Transmission.State.CANCELLED)
    if warning.state == PublicWarning.State.STOPPED:
        return
    records.move(warning, PublicWarning.State.STOPPED)
    records.record("warning.stopped", by, warning)
    signals.order_settled.send(None, warning=warning)
    if warning.is_public:
        signals.warning_stopped.send(None, warning=warning)


def cancel_for(warning: PublicWarning, devices: Set[int]) -> int:
    """Its whole queue is planned anew: a shared address may reach a stopped device unintended."""
    own = bulk.values(warning.deliveries.all(), "device")
    if not (order := warning.order) or own.isdisjoint(devices):
        return 0
    regions = bulk.values(Device.objects.filter(pk__in=bulk.among(own & devices)), "region")
    for carrier in (Carrier.POCSAG, Carrier.DMR):
        queued = dispatch.queued(warning).filter(carrier=carrier, region__in=regions)
        others = {key for keys in queued.values_list("devices", flat=True) for key in keys} - devices
        dispatch.cancel(queued, Transmission.State.CANCELLED)
        if others:
            dispatch.put(
                warning, [turn for turn in plan_for(order, others, regions).turns if turn.carrier is carrier]
            )
    unsent = warning.deliveries.filter(device__in=bulk.among(own & devices), state__in=Delivery.UNSENT)
    return unsent.update(state=Delivery.State.CANCELLED)
