"""Zeros that mean "unknown": a controller in compatibility mode 3 or 5 gives them for all (annex N)."""

from django.db.models import Q

from kopis.centre.warning.models import Device, Kind
from kopis.protocols.jsvv import FaultySpeakers, Health, SensorReading, SensorState, Status
from kopis.protocols.jsvv.service import Compatibility

_BLIND_MODES = [mode.value for mode in Compatibility if not mode.reads_status]
_ZEROS = Health(cabinet_closed=False, battery_ok=False, mains_ok=False, audio_ok=False)

STATUS_IS_IGNORED = Q(settings__compatibility__in=_BLIND_MODES) & ~Q(kind=Kind.ROTARY)
"""A rotary siren has no status in any mode."""


def is_status_ignored(device: Device) -> bool:
    return device.settings.get("compatibility") in _BLIND_MODES and device.kind != Kind.ROTARY


def says_nothing(device: Device, reply: Status | SensorReading | FaultySpeakers) -> bool:
    """Four real faults in annex L give the same zeros, so the mode decides. A check asks for it first."""
    if "compatibility" in device.settings and not is_status_ignored(device):
        return False
    match reply:
        case Status():
            return reply == Status(_ZEROS)
        case SensorReading():
            return reply.state is SensorState.FAULTY and not reply.measured_at.timestamp()
        case FaultySpeakers():
            return not reply.addresses and not reply.checked_at.timestamp()
