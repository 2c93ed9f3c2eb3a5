"""Which nodes run. One that falls silent is an alarm, and so is one that is short of disk or off in time."""

import math
import shutil
from datetime import timedelta
from importlib.metadata import version

from django.conf import settings
from django.db import transaction
from django.utils import timezone

from kopis.centre.config import NodeRole
from kopis.centre.core import alarms, journal
from kopis.centre.core.actors import CENTRE
from kopis.centre.core.models import Alarm
from kopis.centre.core.outage import Cause, Outage
from kopis.centre.db import clock
from kopis.centre.operations.doctor.machine import LEAST_FREE_MEGABYTES
from kopis.centre.runtime import link_health
from kopis.centre.runtime.models import Node

MOST_SKEW_SECONDS = 5
_FORGOTTEN_AFTER = timedelta(days=1)


@transaction.atomic
def join() -> None:
    name, now = link_health.node_name(), timezone.now()
    facts = {
        "version": version("kopis"),
        "started_at": now,
        "seen_at": now,
        "role": settings.KOPIS.role or "",
    }
    if not Node.objects.update_or_create(name=name, defaults=facts)[1]:
        alarms.notify("node.crashed", name, node=name)
    journal.record("node.started", CENTRE, node=name)


def report(*, may_judge: bool) -> None:
    """A node that has only just got the database itself may not judge the others' silence."""
    name = link_health.node_name()
    if not Node.objects.filter(name=name).update(seen_at=timezone.now()):
        join()
    raised = set(Alarm.objects.filter(cleared_at=None, kind__startswith="node.").values_list("kind", "key"))

    def hold(kind: str, node: str, is_so: bool, **facts: object) -> None:
        if is_so and (kind, node) not in raised:
            alarms.begin(kind, node, region="", node=node, **facts)
        elif not is_so and (kind, node) in raised:
            alarms.clear(kind, node)

    hold("node.disk_low", name, free_megabytes() < LEAST_FREE_MEGABYTES, megabytes=LEAST_FREE_MEGABYTES)
    hold("node.clock_off", name, abs(clock.skew()) > MOST_SKEW_SECONDS, seconds=round(clock.skew()))
    hold("node.silent", name, False)
    roles = set(Node.objects.filter(seen_at__gte=Node.silent_before()).values_list("role", flat=True))
    for role in NodeRole if may_judge else ():
        hold("node.role_missing", role.value, not roles & {"", role.value})
    for node in Node.objects.filter(seen_at__lt=Node.silent_before()) if may_judge else ():
        if node.seen_at < timezone.now() - _FORGOTTEN_AFTER and ("node.silent", node.name) in raised:
            seen = Alarm.objects.filter(kind="node.silent", key=node.name, cleared_at=None)
            if seen.exclude(acknowledged_at=None).exists():
                forget(node.name)
        else:
            hold("node.silent", node.name, True)


@transaction.atomic
def note_outage(over: Outage) -> None:
    """Its seconds add to those of an alarm that nobody has acknowledged yet."""
    name, cause = link_health.node_name(), over.cause.value
    kind = "node.database_lost" if cause == Cause.UNREACHABLE else "node.writes_refused"
    key = name if cause == Cause.UNREACHABLE else f"{name} {cause}"
    earlier = Alarm.objects.filter(kind=kind, key=key, cleared_at=None).first()
    seconds = math.ceil(over.seconds) + (earlier.facts["seconds"] if earlier else 0)
    alarms.notify(kind, key, node=name, seconds=seconds, cause=cause)


@transaction.atomic
def leave() -> None:
    forget(link_health.node_name())
    journal.record("node.stopped", CENTRE, node=link_health.node_name())


def free_megabytes() -> int:
    return shutil.disk_usage(settings.KOPIS.data_dir).free // 10**6


@transaction.atomic
def forget(name: str) -> None:
    Node.objects.filter(name=name).delete()
    link_health.forget(name)
    for kind in ("node.silent", "node.disk_low", "node.clock_off", "node.probe_failed"):
        alarms.clear(kind, name)
