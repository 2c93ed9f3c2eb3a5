"""An order's state and alarms, as its deliveries make them."""

from datetime import timedelta

from django.db.models import Exists, OuterRef, QuerySet
from django.utils import timezone

from kopis.centre.core import alarms
from kopis.centre.core.actors import CENTRE
from kopis.centre.core.models import Alarm
from kopis.centre.db.locks import Lock, lock
from kopis.centre.runtime import deadlines
from kopis.centre.runtime.models import Lane
from kopis.centre.warning import bulk, queries
from kopis.centre.warning.actions.orders import records
from kopis.centre.warning.models import Carrier, Delivery, PublicWarning, Purpose, Transmission
from kopis.centre.warning.planning import mains

_NAMED = 3
# A controller believes a loss of mains after three polls, and spreads its report over a minute.
_MAINS_KNOWN_WITHIN = timedelta(seconds=120)
_State, _Delivered = PublicWarning.State, Delivery.State


def settle(warning: PublicWarning) -> None:
    """It is sent once every device has been called on some layer, and every pager."""
    if warning.purpose == Purpose.STOP:
        review_stopped_by(warning)
    if warning.state not in (_State.SENDING, _State.NOT_SENT, _State.WITHDRAWN):
        return
    if warning.deliveries.filter(state__in=Delivery.UNSENT).exists():
        return
    kinds = set(warning.transmissions.values_list("carrier", "state").distinct())
    if (Carrier.PAGERS, Transmission.State.QUEUED) in kinds or (warning.has_no_devices and not kinds):
        return
    states = set(warning.deliveries.values_list("state", flat=True).distinct())
    has_left = any(state == Transmission.State.SENT for _carrier, state in kinds)
    is_missed = (Carrier.PAGERS, Transmission.State.EXPIRED) in kinds or _Delivered.NOT_SENT in states
    if not is_missed and (has_left or states == {_Delivered.UNABLE}):
        records.move(warning, _State.SENT)
        records.record("warning.sent" if has_left else "warning.nothing_to_send", CENTRE, warning)
        _clear_alarms("warning.not_sent", warning)
    elif warning.state == _State.SENDING:
        records.move(warning, _State.NOT_SENT if is_missed or warning.is_in_force else _State.WITHDRAWN)
    if not states.intersection([*Delivery.FAILURES, _Delivered.SENT]):
        _clear_alarms("warning.failures", warning)


def conclude(warning: PublicWarning) -> None:
    """Once no device is left to ask."""
    if warning.deliveries.filter(state__in=[_Delivered.SENT, *Delivery.UNSENT]).exists():
        return
    counts = queries.tally(warning.deliveries.all())
    failed = sum(counts[state] for state in Delivery.FAILURES)
    confirmed = sum(counts[state] for state in Delivery.CONFIRMED)
    unknown = counts[_Delivered.UNCONFIRMABLE] + counts[_Delivered.DELIVERED]
    records.record("warning.proved", CENTRE, warning, confirmed=confirmed, failed=failed, unknown=unknown)
    missed = queries.failures(warning).filter(warning=warning)
    if not failed or not (count := missed.count()):
        _clear_alarms("warning.failures", warning)
        _clear_alarms("warning.overtaken", warning)
    elif warning.purpose not in (Purpose.TEST, Purpose.SILENT_TEST):
        records.alarm("warning.failures", warning, warning.region, failed=count, names=names_of(missed))


def names_of(deliveries: QuerySet[Delivery]) -> str:
    names = list(deliveries.order_by("device__name").values_list("device__name", flat=True)[: _NAMED + 1])
    return "; ".join(names[:_NAMED] + ["…"] * (len(names) > _NAMED))


def review_stopped_by(stop: PublicWarning) -> None:
    keys = Delivery.objects.filter(stopped_by=stop).values("warning").distinct()
    for warning in PublicWarning.objects.filter(pk__in=keys).select_related("part_of"):
        for each in filter(None, (warning, warning.part_of)):
            if each.state in PublicWarning.UNDER_STOP:
                records.move(each, stop_state_of(each))


def take_over_failures(stop: PublicWarning) -> None:
    """Where an earlier STOP failed, this one answers for the device, and raises its own alarm if need be."""
    raised = Alarm.objects.filter(kind="warning.failures", cleared_at=None).values_list("key", flat=True)
    keys = [int(key.partition(":")[0]) for key in raised]
    for earlier in PublicWarning.objects.filter(pk__in=keys, purpose=Purpose.STOP):
        failed = queries.failures(earlier).filter(warning=earlier)
        failed.filter(device__in=stop.deliveries.values("device")).update(stopped_by=stop)
        if not failed.exists():
            _clear_alarms("warning.failures", earlier)


def stop_state_of(warning: PublicWarning) -> PublicWarning.State:
    """It is stopped when each device that may have been at it has had its STOP, as far as can be known."""
    pieces = list(queries.with_parts(warning).values_list("pk", flat=True))
    stopped = Delivery.objects.filter(warning__in=pieces, stopped_by__isnull=False)
    stops = PublicWarning.objects.filter(pk__in=stopped.values("stopped_by")).values_list("pk", "released_at")
    verdict = _State.STOPPED
    for stop, released_at in stops:
        was_busy = stopped.filter(stopped_by=stop, device=OuterRef("device"), busy_until__gt=released_at)
        theirs = Delivery.objects.filter(Exists(was_busy), warning=stop)
        if theirs.filter(state__in=Delivery.FAILURES).exists():
            return _State.NOT_STOPPED
        if theirs.filter(state__in=[_Delivered.SENT, *Delivery.UNSENT]).exists():
            verdict = _State.STOPPING
    return verdict


def doubt_motors() -> None:
    """In a transaction of its own: whoever hears of lost mains holds a lock that comes after the orders'."""
    if mains.is_lost_anywhere():
        _doubt_motors.start(0, 0)


@deadlines.timer("warning.mains_lost", Lane.WARNING)
def _doubt_motors(_key: int) -> None:
    lock(Lock.ORDERS)
    now = timezone.now()
    recent = list(PublicWarning.objects.filter(sounds_until__gt=now - _MAINS_KNOWN_WITHIN))
    motors = bulk.among(mains.motors_without() if recent else ())
    for warning in recent:
        hopeful = warning.deliveries.filter(
            state__in=[_Delivered.DELIVERED, _Delivered.UNCONFIRMABLE],
            device__in=motors,
            busy_until__gt=now - _MAINS_KNOWN_WITHIN,
        )
        if hopeful.update(state=_Delivered.DOUBTFUL, reason=Delivery.Reason.MAINS, settled_at=now):
            records.announce(warning)
            conclude(warning)


def _clear_alarms(kind: str, warning: PublicWarning) -> None:
    raised = Alarm.objects.filter(kind=kind, key__startswith=f"{warning.pk}:", cleared_at=None)
    for key in raised.values_list("key", flat=True):
        alarms.clear(kind, key)
