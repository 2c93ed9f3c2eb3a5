"""One site: the real controller, on a serial line to a simulated device or on the relay of a motor."""

import asyncio
import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from kopis.centre.db import live
from kopis.drill.sirens.plan import NETWORK, Site
from kopis.field.controller import ControllerRunner, Settings, Store
from kopis.field.devices import (
    AddressSystem,
    Device,
    DeviceError,
    DeviceRunner,
    ElectronicSiren,
    Fault,
    RotarySiren,
    SensorStation,
    TextPanel,
)
from kopis.field.devices.sensors import RIVER_GAUGE
from kopis.field.devices.warning_device import WarningDevice
from kopis.geo.sirens import SirenKind
from kopis.ports.serial import connected_pair
from kopis.protocols.dmr import ShortData
from kopis.protocols.jsvv import Command, Edition, Layer
from kopis.protocols.jsvv.service import Addresses, Configuration, DeviceKind, Keys, Layer1Settings, Reports

TOPIC = "drill.sirens"
RADIO_DEAD, HIGH_WATER = "radio-dead", "high-water"

_RUNS_DOWN_SECONDS = 7
_DEVICES: dict[SirenKind, Callable[..., Device]] = {
    SirenKind.ELECTRONIC: ElectronicSiren,
    SirenKind.ADDRESS_SYSTEM: AddressSystem,
    SirenKind.PANEL: TextPanel,
    SirenKind.SENSOR: SensorStation,
}
_FAULTS = (Fault.MAINS_FAILURE, Fault.LOW_BATTERY, Fault.CABINET_OPEN, Fault.LINE_CUT)


@dataclass(frozen=True, slots=True)
class Sight:
    """What someone standing there sees and hears."""

    site: Site
    troubles: dict[str, bool]
    playing: Command | None = None
    since: float = 0
    text: str = ""
    motor: str = ""

    @property
    def is_sounding(self) -> bool:
        return bool(self.playing or self.motor)


class Post:
    def __init__(
        self, site: Site, folder: Path, keys: Keys, transmit: Callable[["Post", ShortData], None]
    ) -> None:
        self.site = site
        self.controller: ControllerRunner | None = None
        self.troubles = dict.fromkeys(troubles_of(site.kind), False)
        self._folder, self._keys, self._transmit = folder, keys, partial(transmit, self)
        self._device: DeviceRunner[Device] | None = None
        self._motor = RotarySiren()

    async def run(self) -> None:
        """The controller's memory is on disk, so a change of keys outlasts the demo."""
        site = self.site
        with closing(Store(self._folder, self._settings())) as store:
            start = partial(
                ControllerRunner, store, site.edition, transmit=self._transmit if site.dmr else None
            )
            if site.kind is SirenKind.ROTARY:
                self.controller = start(relay=self._switch)
                await self.controller.run()
                return
            async with connected_pair() as (near, far), asyncio.TaskGroup() as tasks:
                device = _DEVICES[site.kind](edition=site.edition)
                self._device = DeviceRunner(device, far, on_change=lambda _state: live.announce(TOPIC))
                self.controller = start(device=near)
                tasks.create_task(self._device.run())
                tasks.create_task(self.controller.run())

    def look(self) -> Sight:
        sight = Sight(self.site, dict(self.troubles))
        if self._device:
            state = self._device.state
            return replace(sight, playing=state.playing, since=state.since or 0, text=state.text or "")
        if self._motor.is_sounding(time.time()):
            return replace(sight, motor="driven" if self._motor.driven else "coasting")
        return sight

    def set_trouble(self, trouble: str, present: bool) -> None:
        if trouble not in self.troubles:
            raise DeviceError(f"{self.site.name} can't have that fault")
        self.troubles[trouble] = present
        if not (runner := self._device):
            self._motor.set_mains(not self.troubles.get(Fault.MAINS_FAILURE.value), time.time())
        elif trouble == HIGH_WATER and isinstance(runner.device, SensorStation):
            level = RIVER_GAUGE.high_danger + 14 if present else RIVER_GAUGE.value
            runner.operate(partial(runner.device.set_value, 1, level))
        elif trouble != RADIO_DEAD:
            runner.operate(partial(runner.device.set_fault, Fault(trouble), present))
        live.announce(TOPIC, "drill.siren-faults")

    def press_button(self) -> None:
        if not self._device or not isinstance(self._device.device, WarningDevice):
            raise DeviceError(f"{self.site.name} has no button")
        self._device.operate(self._device.device.press_button)

    def _switch(self, closed: bool) -> None:
        self._motor.set_relay(closed, time.time())
        live.announce(TOPIC)
        asyncio.get_running_loop().call_later(_RUNS_DOWN_SECONDS, live.announce, TOPIC)

    def _settings(self) -> Settings:
        site = self.site
        configuration = Configuration(
            DeviceKind[site.kind.name],
            poll_period=5,
            reports=Reports.ALL if site.dmr else Reports.NONE,
            protocol=Layer.FIRST if site.edition is Edition.Y2008 else Layer.SECOND,
        )
        individual, district, region, *groups = site.dmr or (0, 0, 0)
        addresses = Addresses(individual, district, region, tuple(groups))
        return Settings(Layer1Settings(NETWORK, site.pocsag), addresses, configuration, self._keys)


def troubles_of(kind: SirenKind) -> list[str]:
    if kind is SirenKind.ROTARY:
        return [RADIO_DEAD, Fault.MAINS_FAILURE.value]
    own = {SirenKind.SENSOR: [HIGH_WATER], SirenKind.PANEL: [Fault.INTERNAL.value]}
    return [
        RADIO_DEAD,
        *(fault.value for fault in _FAULTS),
        *own.get(kind, [Fault.AUDIO_PATH.value, Fault.INTERNAL.value]),
    ]
