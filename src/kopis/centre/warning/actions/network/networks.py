"""A region's network: which master is on duty, and its counter."""

from collections.abc import Iterable

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from kopis.centre.core import alarms
from kopis.centre.db.locks import Lock, lock
from kopis.centre.runtime import link_health
from kopis.centre.warning.models import Master, Network

COUNTERS_AT_ONCE = 100_000


@transaction.atomic
def enrol(name: str, region: str, layer: int, network_id: int | None) -> Master:
    lock(Lock.MASTERS)
    if network_id is not None:
        Network.objects.update_or_create(region=region, defaults={"number": network_id})
    facts = {"region": region, "layer": layer}
    return Master.objects.update_or_create(node=link_health.node_name(), name=name, defaults=facts)[0]


def forget_masters_but(names: Iterable[str]) -> None:
    gone = Master.objects.filter(node=link_health.node_name()).exclude(name__in=names)
    if gone.exists():
        gone.delete()


@transaction.atomic
def take_duty(master: Master) -> None:
    """Shows that this master has the transmitters' lease. Taking it from another is an alarm."""
    lock(Lock.MASTERS)
    if _rivals_of(master).filter(on_duty_until__isnull=False).update(on_duty_until=None):
        facts = {"master": str(master), "where": master.region}
        alarms.notify("warning.failover", master.pk, region=master.region, **facts)
    Master.objects.filter(pk=master.pk).update(on_duty_until=timezone.now() + Master.TERM)


def leave_duty(master: Master) -> None:
    Master.objects.filter(pk=master.pk, on_duty_until__isnull=False).update(on_duty_until=timezone.now())


@transaction.atomic
def reserve_counters(region: str) -> int:
    """The first of `COUNTERS_AT_ONCE`. Controllers take the leap after a restart for a new count."""
    network = Network.objects.select_for_update().get(region=region)
    first = int(timezone.now().timestamp()) if network.counter is None else network.counter
    network.counter = first + COUNTERS_AT_ONCE
    network.save(update_fields=["counter"])
    return first


def _rivals_of(master: Master) -> QuerySet[Master]:
    return Master.objects.filter(region=master.region, layer=master.layer).exclude(pk=master.pk)
