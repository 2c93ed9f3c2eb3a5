"""What a STOP or a RESET does to the orders before it, whether a person gives it or the centre."""

from collections import defaultdict
from collections.abc import Callable, Set

from django.db.models import Q
from django.utils import timezone

from kopis.centre.core.actors import CENTRE, Actor
from kopis.centre.db import live
from kopis.centre.runtime.models import Lane
from kopis.centre.warning import bulk, queries, signals
from kopis.centre.warning.actions.orders import creating, dispatch, outcome, phones, records
from kopis.centre.warning.models import Delivery, PublicWarning, Purpose
from kopis.centre.warning.planning import busy, precedence
from kopis.centre.warning.planning.busy import Load, LoadsByDevice
from kopis.centre.warning.request import Request
from kopis.protocols.jsvv import RESET, STOP

SPEECH_TOPIC = "_speech"
_Reason = Delivery.Reason


def meant_with(warning: PublicWarning) -> set[PublicWarning]:
    """The order with its parts; and for a warning, those that it updates and that update it."""
    chain, ends = {warning}, [warning]
    while warning.is_public and ends:
        linked = Q(follows__in=ends) | Q(followers__in=ends)
        ends = list(set(PublicWarning.objects.filter(linked, purpose=Purpose.WARNING)) - chain)
        chain.update(ends)
    return chain | set(PublicWarning.objects.filter(part_of__in=chain))


def busy_with_others(loads: LoadsByDevice, meant: Set[PublicWarning]) -> set[int]:
    """The devices where a STOP could end only another order than the one that it is for."""
    return busy.where(
        loads,
        lambda own: (
            any(load.warning not in meant and not load.is_stopped for load in own)
            and not any(load.warning in meant and load.busy_until for load in own)
        ),
    )


def with_queues(loads: LoadsByDevice) -> set[int]:
    """The devices that need RESET, since after a STOP they could go on to an order that waits (2.5.10.1).

    So do those that an earlier STOP may have failed to silence.
    """

    def has_queue(own: list[Load]) -> bool:
        left = [load for load in own if load.busy_until]
        return len(left) > 1 or any(load.is_stopped or load.reason == _Reason.BUSY for load in left)

    return busy.where(loads, has_queue)


def overtake(
    stop: PublicWarning, devices: Set[int], loads: LoadsByDevice, meant: Set[PublicWarning], by: Actor
) -> None:
    """A person's STOP ends all that came before it. Another warning, or a fire alarm, has failed there."""

    def is_cut_off(order: PublicWarning) -> bool:
        return bool(meant) and order not in meant and order.purpose in (Purpose.WARNING, Purpose.CALL_OUT)

    for warning, theirs in _by_order(loads).items():
        dispatch.take_back(warning, theirs, _Reason.STOPPED)
        deliveries = dispatch.at(warning, theirs)
        if is_cut_off(warning):
            cut_off = deliveries.filter(Q(stopped_by=None) | Q(reason=_Reason.INTERRUPTED), ended_at=None)
            if count := cut_off.update(state=Delivery.State.FAILED, reason=_Reason.INTERRUPTED):
                names = outcome.names_of(deliveries.filter(reason=_Reason.INTERRUPTED))
                records.alarm("warning.overtaken", warning, warning.region, sirens=count, names=names)
            deliveries.update(stopped_by=stop)
            outcome.settle(warning)
        else:
            if warning.deliveries.filter(reason=_Reason.INTERRUPTED).exists():
                deliveries.filter(reason=_Reason.INTERRUPTED).update(reason=_Reason.STOPPED)
            deliveries.update(stopped_by=stop)
            stop_if_whole(warning, devices, by)
            if warning.part_of and not is_cut_off(warning.part_of):
                stop_if_whole(warning.part_of, devices, by)


def stop_if_whole(warning: PublicWarning, devices: Set[int], by: Actor) -> None:
    """It counts as stopped once no device is left to it but these."""
    warning.refresh_from_db(fields=["state"])
    is_at_it = Q(busy_until__gt=timezone.now()) | Q(state__in=Delivery.UNSENT)
    if warning.is_public:
        is_at_it |= Q(ended_at=None) & ~Q(state=Delivery.State.UNABLE)
    left = Delivery.objects.filter(
        is_at_it, Q(stopped_by=None) | Q(reason=_Reason.INTERRUPTED), warning__in=queries.with_parts(warning)
    )
    if left.exclude(device__in=bulk.among(devices)).exists():
        outcome.settle(warning)
    else:
        mark_stopped(warning, by)


def mark_stopped(warning: PublicWarning, by: Actor) -> None:
    dispatch.cancel(dispatch.queued_of([warning]))
    is_news = warning.state not in PublicWarning.UNDER_STOP
    records.move(warning, outcome.stop_state_of(warning))
    if is_news:
        records.record("warning.stopped", by, warning)
        close_microphone(warning)
        if warning.is_public:
            phones.take_back(warning, meant_with(warning), is_over=False)
            signals.warning_stopped.send(None, warning=warning)


def close_microphone(warning: PublicWarning) -> None:
    if warning.speaks_until:
        warning.speaks_until, warning.ended_at = None, timezone.now()
        warning.save(update_fields=["speaks_until", "ended_at"])
        warning.speech.all().delete()
        records.record("warning.voice_ended", CENTRE, warning)
        live.publish(SPEECH_TOPIC)


def call_off(warning: PublicWarning) -> None:
    """What has not left yet never will. No device is silenced."""
    dispatch.cancel(dispatch.queued_of([warning]))
    unsent = warning.deliveries.filter(state__in=Delivery.UNSENT)
    unsent.update(state=Delivery.State.CANCELLED, reason=_Reason.WITHDRAWN)
    outcome.settle(warning)


def make_way(warning: PublicWarning, devices: Set[int]) -> None:
    """A fire alarm ends a test at its own sirens. A warning ends it everywhere, and any all-clear to come."""
    if not (order := warning.order) or warning.purpose not in (Purpose.WARNING, Purpose.CALL_OUT):
        return
    lesser = busy.under_way().filter(purpose__in=[Purpose.TEST, Purpose.VOICE, Purpose.END])
    if not order.text and not lesser.exists():
        return
    tested: set[int] = set()
    if warning.is_public:
        tests = queries.sounding().filter(purpose=Purpose.TEST)
        if near := [test for test in tests if set(test.regions) & set(warning.regions)]:
            tested = bulk.values(Delivery.objects.filter(warning__in=near), "device")
    loads = busy.loads_of({*devices, *tested}, apart_from=warning)
    for ending, theirs in _by_order(loads).items():
        if ending.purpose == Purpose.END and warning.is_public:
            dispatch.take_back(ending, theirs & devices, _Reason.WARNED)
            outcome.settle(ending)

    def is_unwanted(key: int, load: Load) -> bool:
        if load.warning.purpose == Purpose.END:  # in a controller's queue, it would keep a test from its STOP
            is_behind_a_test = any(each.warning.purpose == Purpose.TEST for each in busy.standing(loads[key]))
            return warning.is_public and key in devices and is_behind_a_test
        return precedence.gives_way(load, order) and (key in devices or load.warning.purpose == Purpose.TEST)

    silence(loads, is_unwanted, _Reason.WARNED if warning.is_public else _Reason.BUSY)


def silence(
    loads: LoadsByDevice,
    is_unwanted: Callable[[int, Load], bool],
    reason: Delivery.Reason,
    is_expendable: Callable[[Load], bool] = lambda load: load.warning.purpose == Purpose.SILENT_TEST,
) -> set[int]:
    """The centre's own STOP. It spares each device where it could end anything else; gives the others."""
    unwanted = {key: [load for load in own if is_unwanted(key, load)] for key, own in loads.items()}
    silenced = {
        key: loads[key]
        for key, own in unwanted.items()
        if busy.standing(own)
        and all(load in own or is_expendable(load) for load in busy.standing(loads[key]))
    }
    orders = _by_order(unwanted)
    for warning, theirs in orders.items():
        dispatch.take_back(warning, theirs, reason)
    if silenced:
        order = RESET if with_queues(silenced) else STOP
        stop, planned = creating.of_the_centre(Request(order=str(order), devices=sorted(silenced)))
        for warning, theirs in _by_order(silenced).items():
            dispatch.at(warning, theirs).exclude(busy_until=None).update(stopped_by=stop)
        dispatch.queue(stop, planned.selected, plan=planned.plan, lane=Lane.WARNING)
    for warning in orders:
        if warning.purpose == Purpose.WARNING:
            outcome.settle(warning)
        else:
            stop_if_whole(warning, set(), CENTRE)
    return set(silenced)


def _by_order(loads: LoadsByDevice) -> dict[PublicWarning, set[int]]:
    """Parts come first, since their order's state depends on theirs."""
    by_load = defaultdict(list)
    for key, own in loads.items():
        for load in own:
            by_load[load].append(key)
    devices: dict[PublicWarning, set[int]] = defaultdict(set)
    for load in sorted(by_load, key=lambda load: (load.warning.part_of_id is None, load.warning.pk)):
        devices[load.warning].update(by_load[load])
    return devices
