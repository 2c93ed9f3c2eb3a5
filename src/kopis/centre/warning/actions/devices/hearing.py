"""What controllers say on layer 2: whether to believe it, and what it tells of their devices."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from kopis._tolerance import note_failure
from kopis.centre.core import alarms, journal
from kopis.centre.core.actors import CENTRE
from kopis.centre.core.models import JournalEntry
from kopis.centre.core.subjects import subject_of
from kopis.centre.db import live
from kopis.centre.db.locks import Lock, lock
from kopis.centre.warning.actions.devices import faults, sensors, unknowns
from kopis.centre.warning.actions.network import keys
from kopis.centre.warning.actions.network.questions import our_time
from kopis.centre.warning.models import Device, Fault, Kind
from kopis.protocols.jsvv import TEST, FaultySpeakers, Health, Order, SensorReading, Status, layer2
from kopis.protocols.jsvv.service import (
    Addresses,
    Configuration,
    Diagnostics,
    KeyPair,
    LogRecord,
    Reports,
    Way,
)
from kopis.protocols.jsvv.service.log import codes_of, words_for

_REPORTS_REMEMBERED = 32
_SLACK = timedelta(seconds=90)
_WAYS = {
    Reports.LOCAL_ACTIVATION: Way.LOCAL,
    Reports.TERMINAL_ACTIVATION: Way.TERMINAL,
    Reports.ASV_ACTIVATION: Way.ASV,
}
_Kind = Fault.Kind
_FROM_STATUS = (_Kind.CABINET, _Kind.BATTERY, _Kind.MAINS, _Kind.AUDIO, _Kind.SPEAKERS, _Kind.SENSOR)


@dataclass(frozen=True, slots=True)
class Heard:
    device: Device
    message: layer2.FromController
    keys: KeyPair


def hear(region: str, network_id: int, data: bytes) -> Heard | None:
    """Stores what an authentic, new message says. Only then may a report be acknowledged."""
    ring = keys.stored_ring(region)
    rejection = None
    for pair in ring.pairs if ring else ():
        try:
            return _admit(region, layer2.open_from_controller(data, network_id, pair), pair)
        except layer2.Rejected as error:
            rejection = error
    if rejection:
        note_failure(f"opening a message of layer 2 in {region}", rejection)
    return None


@transaction.atomic
def _admit(region: str, message: layer2.FromController, pair: KeyPair) -> Heard | None:
    lock(Lock.DEVICES, region)
    device = Device.objects.filter(network=region, dmr_address=message.address).first()
    if not device or layer2.lost_before(message.counter, device.counter) is None:
        return None
    if pair.fingerprint in device.keys:
        device.keys = device.keys[device.keys.index(pair.fingerprint) :]
    elif pair != keys.ring_of(region).primary:
        return None  # or whoever has the old keys could undo their change
    else:
        device.keys = []
    device.counter, device.heard_at, device.silences = message.counter, timezone.now(), 0
    device.save(update_fields=["keys", "counter", "heard_at", "silences"])
    faults.note(device, {_Kind.SILENT: False})
    _learn(device, message)
    live.publish(subject_of(device))
    return Heard(device, message, pair)


def _learn(device: Device, message: layer2.FromController) -> None:
    match body := message.body:
        case layer2.Report() if message.reference not in device.reports:
            device.reports = [*device.reports, message.reference][-_REPORTS_REMEMBERED:]
            device.save(update_fields=["reports"])
            _see(device, body.evidence, is_controller_sound=not _is_unexplained(body))
            if body.cause in _WAYS and isinstance(status := body.evidence, Status):
                _note_unordered(device, str(status.order or "unspecified"), _WAYS[body.cause])
        case layer2.DeviceAnswer(reply, age=0) if not unknowns.says_nothing(device, reply):
            _see(device, reply)
        case layer2.ControllerState(diagnostics, configuration, details):
            _see(device, diagnostics, is_controller_sound=details.receiver_ok is not False)
            _keep(device, blocking_time=configuration.blocking_time, lost=diagnostics.message_error_percent)
            _see_mode(device, configuration)
        case layer2.Reporting(reports, attempts, period):
            _keep(device, reports=reports.value, attempts=attempts, period=period)
        case layer2.ServiceState(service, scanning):
            blocking = {
                "layer1_blocking": service.layer1_blocking.value,
                "blocking_time": service.blocking_time,
            }
            _keep(device, **blocking, channel=service.channel, scanning=scanning)
        case Addresses():
            device.dmr_region, device.dmr_district = body.region or None, body.district or None
            device.dmr_groups_a, device.dmr_groups_b = _trimmed(body.group_a), _trimmed(body.group_b)
            device.dmr_unsure = []
            device.save(
                update_fields=["dmr_region", "dmr_district", "dmr_groups_a", "dmr_groups_b", "dmr_unsure"]
            )
        case layer2.LogPart(total, newest) if not newest or newest[0].number == total:
            _audit(device, message, newest)


def _is_unexplained(report: layer2.Report) -> bool:
    """The diagnostics have no place for a dead POCSAG receiver."""
    return isinstance(report.evidence, Diagnostics) and report.evidence.device_ok


def _see(
    device: Device,
    evidence: Status | SensorReading | FaultySpeakers | Diagnostics | Reports,
    *,
    is_controller_sound: bool = True,
) -> None:
    match evidence:
        case Status():
            audio = {_Kind.AUDIO: not evidence.health.audio_ok}
            faults.note(device, _of(evidence.health) | audio | {_Kind.LINE: False})
            _see_speakers(device, evidence)
            device.battery_volts = evidence.battery_volts or None
            device.save(update_fields=["battery_volts"])
        case SensorReading():
            faults.note(device, _of(evidence.health))
            sensors.note(device, evidence)
        case FaultySpeakers():
            pass  # only the job that asked knows which part of the list this is
        case Diagnostics():
            own = (
                evidence.clock_ok,
                evidence.power_ok,
                evidence.radio_ok,
                evidence.environment_ok,
                evidence.memory_ok,
            )
            faults.note(
                device,
                {
                    _Kind.LINE: not evidence.device_ok,
                    _Kind.CONTROLLER: not (is_controller_sound and all(own)),
                },
            )
        case Reports():
            faults.note(device, {_Kind.FLAPPING: True})


def _see_mode(device: Device, configuration: Configuration) -> None:
    _keep(device, protocol=configuration.protocol.value, compatibility=configuration.compatibility.value)
    if unknowns.is_status_ignored(device):
        faults.forget(device, _FROM_STATUS)
        device.battery_volts = None
        device.settings.pop("faulty_speakers", None)
        device.save(update_fields=["battery_volts", "settings"])


def _see_speakers(device: Device, status: Status) -> None:
    """Annex L counts no speakers, and mode 2 may leave them out. Both counts are then zero."""
    is_counted = bool(status.speakers or status.faulty_speakers)
    if is_counted:
        faults.note(device, {_Kind.SPEAKERS: status.faulty_speakers > 0})
    else:
        faults.forget(device, [_Kind.SPEAKERS])
    listed = device.settings.get("faulty_speakers")
    if listed is not None and not (is_counted and len(listed) == status.faulty_speakers):
        del device.settings["faulty_speakers"]
        device.save(update_fields=["settings"])


def _of(health: Health) -> dict[str, bool]:
    return {
        _Kind.CABINET: not health.cabinet_closed,
        _Kind.BATTERY: not health.battery_ok,
        _Kind.MAINS: not health.mains_ok,
    }


def _keep(device: Device, **settings: object) -> None:
    device.settings |= settings
    device.blocking_time = device.settings.get("blocking_time", device.blocking_time)
    device.save(update_fields=["settings", "blocking_time"])


def _trimmed(places: tuple[int, ...]) -> list[int]:
    last = max((number for number, address in enumerate(places, 1) if address), default=0)
    return list(places[:last])


def _audit(device: Device, message: layer2.FromController, newest: tuple[LogRecord, ...]) -> None:
    """A forged page causes no report, and reports may be off or lost. The log has them all."""
    if device.log_read_to is not None and device.kind != Kind.SENSOR:
        for record in reversed(newest):
            is_news = record.time > device.log_read_to and record.commands not in ((), codes_of(TEST))
            if is_news and not _is_known(device, record, our_time(message, record.time)):
                _note_unordered(device, words_for(record.commands), record.way or Way.NONE)
    device.log_read_to = newest[0].time if newest else 0
    device.save(update_fields=["log_read_to"])


def _is_known(device: Device, record: LogRecord, at: datetime) -> bool:
    if record.way not in (Way.LAYER1, Way.LAYER2):
        reported = JournalEntry.objects.filter(subject=subject_of(device), kind="device.activated")
        return reported.filter(at__range=(at - _SLACK, at + _SLACK)).exists()
    # A controller logs an order as it starts it, which may be long after it came.
    ours = device.deliveries.filter(
        Q(warning__expires_at__gt=at - _SLACK) | Q(warning__sounds_until__gt=at - _SLACK),
        warning__released_at__lt=at + _SLACK,
    )
    words = {word for pair in ours.values_list("words", "warning__words") for word in pair if word}
    return any(codes_of(Order.parse(each)) == record.commands for each in words)


def _note_unordered(device: Device, words: str, way: Way) -> None:
    facts: dict[str, Any] = {"name": device.name, "order": words, "way": way.name.lower()}
    journal.record("device.activated", CENTRE, device, **facts)
    # A forged call to a group starts many devices, and is one alarm.
    source = device.region if way in (Way.LAYER1, Way.LAYER2) else device.pk
    alarms.notify("device.activated", f"{source}:{words}", region=device.region, **facts)
