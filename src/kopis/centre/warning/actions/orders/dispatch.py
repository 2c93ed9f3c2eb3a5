"""An approved order on its way out: queued, and then settled or given up."""

from collections import Counter
from collections.abc import Iterable, Set
from datetime import timedelta

from django.db.models import Max, QuerySet
from django.utils import timezone
from django.utils.translation import gettext_lazy

from kopis.centre.core import deadlines, journal, outbox
from kopis.centre.core.parameters import Parameter
from kopis.centre.warning import bulk, signals
from kopis.centre.warning.actions.orders import records
from kopis.centre.warning.models import Carrier, Delivery, PublicWarning, Purpose, Transmission
from kopis.centre.warning.planning.plan import Plan, Turn, plan_for
from kopis.centre.warning.planning.preview import blocked_until

FRESH_SECONDS = Parameter(
    "warning.fresh_seconds",
    gettext_lazy("Seconds for which an order may wait for its transmitter"),
    120,
    (5, 900),
    True,
)

_State = PublicWarning.State


def release(warning: PublicWarning, pages: list[Turn], plan: Plan | None = None) -> None:
    """`plan` spares planning again, if it was made in this transaction."""
    signals.releasing.send(None, warning=warning)
    warning.released_at = timezone.now()
    warning.save(update_fields=["released_at"])
    devices = bulk.values(warning.deliveries.all(), "device")
    queue(warning, devices, wait=warning.request.get("wait_for_blocking", False), plan=plan, pages=pages)
    if warning.centre and warning.centre.level != warning.centre.Level.REGION:
        for region in warning.regions:  # 2.5.9: the region's own journal has it, whoever gave it
            passed_on = Transmission.objects.filter(warning=warning, region=region).first()
            facts = {"order": warning.words, "centre": warning.centre.name, "where": region}
            journal.record("warning.relayed", warning.author, passed_on or warning, **facts)
    for part in warning.parts.all():
        release(part, [])
    if warning.is_public:
        signals.warning_issued.send(None, warning=warning)
    if warning.purpose == Purpose.END and warning.follows:
        _note_ended(warning.follows)
    if (
        warning.is_public
        and (earlier := warning.follows)
        and not earlier.deliveries.exclude(device__in=bulk.among(devices)).exists()
    ):
        PublicWarning.objects.filter(pk=earlier.pk, ended_at=None).update(ended_at=warning.released_at)


def queue(
    warning: PublicWarning,
    devices: Set[int],
    *,
    wait: bool,
    plan: Plan | None = None,
    pages: Iterable[Turn] = (),
) -> None:
    """With `wait`, devices that would ignore the order as a repeat get it when they no longer would."""
    turns = list(pages)
    if order := warning.order:
        blocked = blocked_until(order, devices)
        for until in set(blocked.values()):
            keys = [key for key, end in blocked.items() if end == until]
            state = Delivery.State.WAITING if wait else Delivery.State.QUEUED
            warning.deliveries.filter(device__in=keys).update(blocked_until=until, state=state)
        if wait and blocked:
            devices, plan = devices - blocked.keys(), None
            last = warning.deliveries.filter(state=Delivery.State.WAITING).aggregate(at=Max("blocked_until"))
            _unblocked.set(warning.pk, min(last["at"], min(blocked.values()) + timedelta(seconds=5)))
        plan = plan or plan_for(order, devices, warning.regions)
        warning.deliveries.filter(device__in=bulk.among(plan.unable)).update(state=Delivery.State.UNABLE)
        turns = plan.turns + turns
    put(warning, turns)
    records.move(warning, _State.SENDING)
    settle(warning)


def put(warning: PublicWarning, turns: list[Turn]) -> None:
    transmissions = Transmission.objects.bulk_create(
        Transmission(
            warning=warning,
            region=turn.region,
            carrier=turn.carrier,
            addresses=turn.addresses,
            devices=turn.devices,
            air_time=turn.seconds,
        )
        for turn in turns
    )
    outbox.put(transmissions, Purpose(warning.purpose).lane)
    seconds = Plan(turns, set()).air_time
    expires_at = timezone.now() + timedelta(seconds=1.5 * seconds + FRESH_SECONDS.get(warning.region))
    warning.expires_at = max(expires_at, warning.expires_at or expires_at)
    warning.save(update_fields=["expires_at"])
    _expired.set(warning.pk, warning.expires_at)


def cancel(transmissions: QuerySet[Transmission], state: Transmission.State) -> None:
    outbox.withdraw(transmissions)
    transmissions.update(state=state)


def queued(warning: PublicWarning) -> QuerySet[Transmission]:
    return warning.transmissions.filter(state=Transmission.State.QUEUED)


def settle(warning: PublicWarning) -> None:
    """It is sent once every device has been called on some layer, and every pager."""
    if warning.state != _State.SENDING or warning.deliveries.filter(state__in=Delivery.UNSENT).exists():
        return
    if queued(warning).filter(carrier=Carrier.PAGERS).exists():
        return
    unsent_pages = warning.transmissions.filter(carrier=Carrier.PAGERS, state=Transmission.State.EXPIRED)
    has_left = warning.transmissions.filter(state=Transmission.State.SENT).exists()
    if (
        not has_left
        or unsent_pages.exists()
        or warning.deliveries.filter(state=Delivery.State.NOT_SENT).exists()
    ):
        records.move(warning, _State.NOT_SENT)
    else:
        records.move(warning, _State.SENT)
        records.record("warning.sent", None, warning)
    signals.order_settled.send(None, warning=warning)


def _note_ended(warning: PublicWarning) -> None:
    warning.ended_at = timezone.now()
    warning.save(update_fields=["ended_at"])
    records.record("warning.ended", None, warning)
    if warning.is_public:
        signals.warning_ended.send(None, warning=warning)


@deadlines.timer("warning.expired")
def _expired(key: int) -> None:
    records.take_turn()
    warning = PublicWarning.objects.get(pk=key)
    if warning.expires_at and warning.expires_at > timezone.now():
        return
    stale = set(queued(warning).values_list("region", "carrier"))
    cancel(queued(warning), Transmission.State.EXPIRED)
    unsent = warning.deliveries.filter(state=Delivery.State.QUEUED)
    missed = Counter(unsent.values_list("device__region", flat=True))
    unsent.update(state=Delivery.State.NOT_SENT)
    for region, count in missed.items():
        records.alarm("warning.not_sent", warning, region, sirens=count)
    for region, carrier in stale:
        if carrier == Carrier.PAGERS:
            records.alarm("warning.not_paged", warning, region)
        elif region not in missed:
            records.alarm("warning.layer_missed", warning, region, layer=Carrier(carrier).layer.value)
    settle(warning)


@deadlines.timer("warning.unblocked")
def _unblocked(key: int) -> None:
    records.take_turn()
    warning = PublicWarning.objects.get(pk=key)
    waiting = warning.deliveries.filter(state=Delivery.State.WAITING)
    if not (devices := bulk.values(waiting, "device")):
        return
    due = waiting.aggregate(at=Max("blocked_until"))["at"]
    waiting.update(state=Delivery.State.QUEUED)
    if timezone.now() - due > timedelta(seconds=FRESH_SECONDS.get(warning.region)):  # the centre was down
        _expired.start(key, 0)
    else:
        queue(warning, devices, wait=True)
