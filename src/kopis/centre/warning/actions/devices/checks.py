"""The periodic checks of devices and base stations (2.2.4.4, 2.4.8). `hearing` reads the answers."""

from datetime import timedelta
from functools import partial

from django.db import transaction
from django.db.models import F, Q, QuerySet
from django.utils import timezone

from kopis.centre.core import alarms
from kopis.centre.db import live
from kopis.centre.db.locks import Lock, lock
from kopis.centre.runtime import outbox
from kopis.centre.runtime.models import Lane
from kopis.centre.warning.actions.devices import faults
from kopis.centre.warning.actions.network.questions import MOST_SILENCES, Answers, Question, Rank, our_time
from kopis.centre.warning.models import BaseStation, Device, Fault, Kind, Network
from kopis.centre.warning.parameters import STATION_MINUTES
from kopis.centre.warning.planning import busy
from kopis.protocols.jsvv import TEST, Layer, SensorQuery, StatusQuery, layer2
from kopis.protocols.jsvv.layer2.messages import MOST_RECIPIENTS

_RECORDS_READ = 5
_PROBE_TAKES = timedelta(seconds=3)
_AGAIN_AFTER = timedelta(seconds=20)


def questions_for(device: Device) -> list[layer2.Question]:
    """The controller's state comes first: its compatibility mode says what the zeros of a status mean."""
    if device.kind == Kind.SENSOR:
        return [layer2.Query.STATE, *map(SensorQuery, range(1, device.sensors + 1))]
    of_device = [] if device.kind == Kind.ROTARY else [StatusQuery()]
    return [layer2.Query.STATE, *of_device, layer2.LogQuery(0, _RECORDS_READ)]


def next_sensor_question(region: str) -> Question | None:
    minutes = Network.objects.get(region=region).sensor_minutes
    return _next_check(Device.objects.filter(network=region, kind=Kind.SENSOR), minutes)


def next_device_question(region: str) -> Question | None:
    minutes = Network.objects.get(region=region).check_minutes
    return _next_check(Device.objects.filter(network=region).exclude(kind=Kind.SENSOR), minutes)


def _next_check(devices: QuerySet[Device], minutes: int) -> Question | None:
    is_due = Q(checked_at=None) | Q(checked_at__lt=timezone.now() - timedelta(minutes=minutes))
    due = devices.filter(is_due, dmr_address__isnull=False)
    due = due.order_by("-check_step", F("checked_at").asc(nulls_first=True), "id")
    if not (first := due.first()):
        return None
    batch = list(
        due.filter(kind=first.kind, sensors=first.sensors, check_step=first.check_step)[:MOST_RECIPIENTS]
    )
    questions = questions_for(first)
    return Question(questions[first.check_step % len(questions)], batch, Rank.DEVICE, partial(_go_on, batch))


@transaction.atomic
def _go_on(devices: list[Device], answers: Answers) -> None:
    lock(Lock.DEVICES, devices[0].network)
    for device in Device.objects.filter(pk__in=[device.pk for device in devices]):
        if device.pk in answers:
            device.check_step += 1
        else:
            device.silences = min(device.silences + 1, MOST_SILENCES)
        if device.silences == MOST_SILENCES:
            faults.note(device, {Fault.Kind.SILENT: True})
        if device.silences == MOST_SILENCES or device.check_step >= len(questions_for(device)):
            device.check_step, device.checked_at = 0, timezone.now()
        device.save(update_fields=["check_step", "checked_at", "silences"])


def next_station_question(region: str) -> Question | None:
    """On layer 2 the monitor is just asked. On layer 1 it is sent a silent test, and asked if it came."""
    now = timezone.now()
    stations = BaseStation.objects.filter(region=region, monitor__dmr_address__isnull=False).select_related(
        "monitor"
    )
    for station in stations:
        assert station.monitor
        settle = partial(_judge, station)
        if station.probed_at:
            if now - station.probed_at > _PROBE_TAKES:
                return Question(layer2.ProgressQuery(TEST), [station.monitor], Rank.NETWORK, settle)
        elif not station.checked_at or now - station.checked_at > _pause_of(station):
            if station.layer == Layer.SECOND:
                return Question(layer2.Query.REPORTING, [station.monitor], Rank.NETWORK, settle)
            _queue_probe(station)
    return None


def probe_address(station_id: int) -> int | None:
    """The check at the transmitter: a test goes only to a device at rest (2.5.4.1.12)."""
    station = BaseStation.objects.filter(pk=station_id).select_related("monitor").first()
    if not station or not station.monitor or busy.loads_of({station.monitor.pk}):
        return None
    return station.monitor.pocsag_address


def note_probed(station_id: int) -> None:
    BaseStation.objects.filter(pk=station_id).update(probed_at=timezone.now())


def _pause_of(station: BaseStation) -> timedelta:
    is_in_doubt = 0 < station.silences < MOST_SILENCES
    return _AGAIN_AFTER if is_in_doubt else timedelta(minutes=STATION_MINUTES.get(station.region))


@transaction.atomic
def _queue_probe(station: BaseStation) -> None:
    BaseStation.objects.filter(pk=station.pk).update(checked_at=timezone.now())
    outbox.withdraw([station])
    outbox.put([station], Lane.ROUTINE)


@transaction.atomic
def _judge(station: BaseStation, answers: Answers) -> None:
    message, now = answers.get(station.monitor_id or 0), timezone.now()
    has_passed = message is not None
    if message and station.probed_at:
        came_at = our_time(
            message, message.body.received_at if isinstance(message.body, layer2.Progress) else 0
        )
        has_passed = came_at > station.probed_at - 2 * _PROBE_TAKES
    silences = 0 if has_passed else min(station.silences + 1, MOST_SILENCES)
    verdict = {"silences": silences, "heard_at": now if has_passed else station.heard_at}
    if BaseStation.objects.filter(pk=station.pk).update(checked_at=now, probed_at=None, **verdict):
        if has_passed:
            alarms.clear("warning.station_down", station.pk)
        elif silences == MOST_SILENCES:
            alarms.begin("warning.station_down", station.pk, region=station.region, name=station.name)
    live.publish("network")
