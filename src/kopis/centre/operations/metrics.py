"""What Prometheus is told. No label holds a person, a number or a place."""

import time
from collections.abc import Iterator, Mapping
from datetime import datetime

from django.db.models import Count, Min
from django.utils import timezone
from prometheus_client import CollectorRegistry, Gauge, Histogram, ProcessCollector, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from kopis.centre.core.models import Alarm, JournalEntry
from kopis.centre.db import clock
from kopis.centre.desks.models import Work
from kopis.centre.operations.actions import nodes
from kopis.centre.runtime import link_health, workers
from kopis.centre.runtime.models import Deadline, Lease, Link, Node, Parcel
from kopis.centre.sms.models import Arrival
from kopis.centre.web import kept, limits

_registry = CollectorRegistry()
ProcessCollector(registry=_registry)

REQUESTS = Histogram("kopis_http_seconds", "Time to an answer's head.", ["status"], registry=_registry)
OPEN = Gauge("kopis_http_open", "Requests and consoles' streams now.", ["kind"], registry=_registry)
PROBE_OK = Gauge("kopis_probe_ok", "0 if the last probe failed.", registry=_registry)
PROBE_SECONDS = Gauge("kopis_probe_seconds", "How long the last probe took.", registry=_registry)
PROBE_OK.set(1)


def exposition() -> bytes:
    return generate_latest(_registry)


class _State(Collector):
    def collect(self) -> Iterator[Metric]:
        yield from _of_this_node()
        yield from _of_the_centre()


def _of_this_node() -> Iterator[Metric]:
    own = link_health.own()
    yield _by("link", "link_up", "1 if up.", {link.name: link.state is Link.State.UP for link in own})
    ages = {link.name: _age(link.alive_at) for link in own if link.alive_at}
    yield _by("link", "link_silence_seconds", "Since the far end's last sign of life.", ages)
    held = {
        lease.name: bool(lease.holder) and lease.node == link_health.node_name()
        for lease in Lease.objects.all()
    }
    yield _by("transmitter", "transmitter_held", "1 if this node has the transmitter.", held)
    yield _one("disk_free_bytes", "In the data folder.", nodes.free_megabytes() * 10**6)
    yield _one("clock_skew_seconds", "This machine's clock less the database's.", clock.skew())
    failures = CounterMetricFamily("kopis_worker_failures", "Restarts after a fault.", labels=["worker"])
    for name, count in dict(workers.failures).items():
        failures.add_metric([name], count)
    yield failures


def _of_the_centre() -> Iterator[Metric]:
    running = Node.objects.filter(seen_at__gte=Node.silent_before())
    yield _one("nodes", "Nodes that report.", running.count())
    active = Alarm.objects.filter(cleared_at=None).values_list("kind").annotate(Count("id"))
    yield _by("kind", "alarms", "Active alarms.", dict(active))
    parcels = Parcel.objects.exclude(route__startswith="probe:").values_list("route").annotate(Count("id"))
    yield _by("route", "outbox_parcels", "Waiting to go out.", dict(parcels))
    last_arrival = Arrival.objects.order_by("-id").values_list("id", flat=True).first()
    yield CounterMetricFamily("kopis_sms_arrivals", "Parts and receipts stored.", last_arrival or 0)
    queues = {
        "sms": (Arrival.objects.filter(priority__isnull=False), "received_at"),
        "dispatchers": (Work.objects.filter(state=Work.State.WAITING), "queued_at"),
        "deadlines": (Deadline.objects.filter(due_at__lt=timezone.now()), "due_at"),
        "journal": (JournalEntry.objects.filter(position=None), "at"),
    }
    found = {name: rows.aggregate(n=Count("id"), first=Min(since)) for name, (rows, since) in queues.items()}
    yield _by("queue", "queue_length", "Waiting.", {name: each["n"] for name, each in found.items()})
    waits = {name: _age(each["first"]) for name, each in found.items()}
    yield _by("queue", "queue_wait_seconds", "The longest wait now.", waits)


def _age(moment: datetime | None) -> float:
    return (timezone.now() - moment).total_seconds() if moment else 0


def _one(name: str, meaning: str, value: float) -> Metric:
    return GaugeMetricFamily(f"kopis_{name}", meaning, value)


def _by(label: str, name: str, meaning: str, values: Mapping[str, float]) -> Metric:
    family = GaugeMetricFamily(f"kopis_{name}", meaning, labels=[label])
    for key, value in values.items():
        family.add_metric([key], value)
    return family


_registry.register(_State())


def counted(application: kept.Application) -> kept.Application:
    async def serve(scope: kept.Scope, receive: kept.Receive, send: kept.Send) -> None:
        began = time.monotonic()

        async def send_and_count(event: kept.Event) -> None:
            if event["type"] == "http.response.start":
                REQUESTS.labels(f"{event['status'] // 100}xx").observe(time.monotonic() - began)
            await send(event)

        with OPEN.labels(limits.kind_of(scope)).track_inprogress():
            await application(scope, receive, send_and_count)

    return serve
