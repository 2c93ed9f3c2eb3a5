"""What the register knows of a device's battery and of its type's approval."""

from dataclasses import dataclass

from django.utils import timezone
from django.utils.translation import get_language

from kopis.centre.approvals.rules import Rules
from kopis.centre.warning.models import Device, Kind
from kopis.field.batteries import Currents, Duty, Need, Pack, need_of
from kopis.words import in_language

# A rotary siren has no battery (3.8).
_DUTIES: dict[str, Duty] = {
    Kind.ELECTRONIC: Duty.SIREN,
    Kind.ADDRESS_SYSTEM: Duty.SIREN,
    Kind.PANEL: Duty.PANEL,
    Kind.SENSOR: Duty.SENSOR,
}


@dataclass(frozen=True, slots=True)
class Fitness:
    device: Device
    pack: Pack
    need: Need | None
    findings: list[tuple[str, str]]
    """Each with its clause."""


def fitness_of(device: Device, rules: Rules) -> Fitness:
    pack = Pack(
        device.battery_chemistry,
        device.battery_cells,
        device.battery_ah,
        device.battery_installed,
        device.battery_years,
    )
    duty, need = _DUTIES.get(device.kind), None
    if duty and device.idle_ma is not None and (device.active_a is not None or duty is Duty.SENSOR):
        need = need_of(duty, Currents(device.idle_ma / 1000, device.active_a or 0), device.edition)
    of_battery = pack.findings(need, timezone.localdate(), device.battery_volts)
    findings = [(clause, in_language(words, get_language())) for clause, words in of_battery]
    return Fitness(device, pack, need, findings + rules.objections(device.connection))
