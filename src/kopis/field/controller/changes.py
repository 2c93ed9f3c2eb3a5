"""What the centre may set over the air (2.5.4.5)."""

from dataclasses import replace

from kopis.field.controller.memory import Settings
from kopis.protocols.jsvv import AddressType
from kopis.protocols.jsvv.layer2 import (
    Change,
    GroupAddress,
    NewPrimaryKeys,
    Outputs,
    Reporting,
    Scanning,
    ServiceSettings,
    SwitchKeys,
)
from kopis.protocols.jsvv.service import Addresses, BadValue, KeySet

_FIRST_PLACES = {
    AddressType.DISTRICT: 1,
    AddressType.REGION: 2,
    AddressType.GROUP_A: 3,
    AddressType.GROUP_B: 19,
}


def changed(settings: Settings, change: Change, wired_outputs: int) -> Settings:
    """Raises BadValue for what is out of range, or would cut the controller off."""
    configuration = settings.configuration
    match change:
        case Reporting(reports, attempts, period):
            configuration = replace(
                configuration, reports=reports, report_attempts=attempts, report_period=period
            )
            return replace(settings, configuration=configuration)
        case GroupAddress(kind, address, place):
            addresses = list(settings.addresses.as_list())
            addresses[_FIRST_PLACES[kind] + place - 1] = address
            return replace(settings, addresses=Addresses.from_list(tuple(addresses)))
        case ServiceSettings(blocking, blocking_time, channel):
            return replace(
                settings,
                layer1=replace(settings.layer1, blocking=blocking),
                configuration=replace(configuration, blocking_time=blocking_time, channel=channel),
            )
        case Outputs(mask, levels):
            if mask & ~wired_outputs:
                raise BadValue("That output is not wired, or is the siren's relay.")
            return replace(settings, outputs=settings.outputs & ~mask | levels & mask)
        case Scanning(on):
            return replace(settings, scanning=on)
        case SwitchKeys(to):
            if not settings.keys[to].usable:
                raise BadValue("That set still has the factory's keys.")
            return replace(settings, active_keys=to)
        case NewPrimaryKeys(keys):
            if settings.active_keys is not KeySet.BACKUP or not keys.usable:
                raise BadValue("New primary keys come under the backup keys, and are not all zeros.")
            return replace(settings, keys=replace(settings.keys, primary=keys))
