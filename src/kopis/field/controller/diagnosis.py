"""What a controller can say about its own state (4.3.16)."""

from dataclasses import asdict

from kopis.field.controller.air import Air
from kopis.field.controller.context import Context
from kopis.field.controller.device_line import DeviceLine
from kopis.field.controller.dispatch import Dispatcher
from kopis.protocols.jsvv import Health
from kopis.protocols.jsvv.layer2 import ServiceSettings, ServiceState
from kopis.protocols.jsvv.service import Details, DeviceKind, Diagnostics, Good, Layer1Blocking

_HEALTH_CHANGES = {
    "cabinet_closed": ("The cabinet is open", "The cabinet is closed"),
    "battery_ok": ("The battery is low", "The battery is good"),
    "mains_ok": ("The mains have failed", "The mains are back"),
    "audio_ok": ("The audio path is faulty", "The audio path is good"),
}


class Diagnosis:
    def __init__(self, context: Context, line: DeviceLine, air: Air, dispatcher: Dispatcher) -> None:
        self._context = context
        self._line = line
        self._air = air
        self._dispatcher = dispatcher
        self._noted_health = Health()
        self._noted_faults = dict.fromkeys(self.faults(), False)
        self._noted_up = False

    @property
    def layer1_blocked(self) -> bool:
        blocking = self._context.settings.layer1.blocking
        return blocking is Layer1Blocking.ALWAYS or (
            blocking is Layer1Blocking.WHILE_LAYER2_IS_UP and self._air.is_up
        )

    def faults(self) -> dict[str, bool]:
        """The checks of 2.5.5.1.3.4. What is not set up can't be faulty."""
        context, readings = self._context, self._context.readings
        return {
            "the link to the device": self._line.in_use and self._line.is_silent,
            "the relay": context.configuration.device is DeviceKind.ROTARY and not readings.relay_ok,
            "the clock": not context.clock.is_right(context.now),
            "the power supply": not readings.power_ok,
            "the radio": self._air.in_use and not readings.radio_ok,
            "the POCSAG receiver": readings.receiver_ok is False,
            "the temperature or humidity": not readings.environment_ok,
            "the memory": not readings.memory_ok,
        }

    def good(self) -> Good:
        """What is not known is given as zero (2025, 4.3.29)."""
        health = self._line.health if self._line.is_answering else None
        checks = {
            Good.CABINET: health and health.cabinet_closed,
            Good.BATTERY: health and health.battery_ok,
            Good.MAINS: health and health.mains_ok,
            Good.AUDIO: health and health.audio_ok,
            Good.RADIO: self._context.readings.radio_ok,
            Good.CONTROLLER: not any(self.faults().values()),
        }
        return Good(sum(flag.value for flag, is_good in checks.items() if is_good))

    def diagnostics(self) -> Diagnostics:
        context, readings = self._context, self._context.readings
        is_rotary = context.configuration.device is DeviceKind.ROTARY
        return Diagnostics(
            device_ok=readings.relay_ok if is_rotary else self._line.is_answering,
            clock_ok=context.clock.is_right(context.now),
            power_ok=readings.power_ok,
            radio_ok=readings.radio_ok,
            environment_ok=readings.environment_ok,
            memory_ok=readings.memory_ok,
            memory_id=readings.memory_id,
            memory_used_percent=readings.memory_used_percent,
            message_error_percent=self._air.error_percent,
            last_bad_reception=self._air.counters.last_bad_reception,
            queued=self._dispatcher.queued,
            inputs=readings.inputs,
            outputs=context.settings.outputs | self._dispatcher.motor.closed,
        )

    def details(self) -> Details:
        context, settings = self._context, self._context.settings
        return Details(
            context.edition,
            context.time,
            settings.active_keys,
            settings.keys.primary.fingerprint,
            settings.keys.backup.fingerprint,
            self.layer1_blocked,
            settings.scanning,
            context.readings.temperature,
            context.readings.humidity,
            self._air.counters.tally,
            context.readings.receiver_ok,
        )

    def service_state(self) -> ServiceState:
        settings, configuration = self._context.settings, self._context.configuration
        return ServiceState(
            ServiceSettings(settings.layer1.blocking, configuration.blocking_time, configuration.channel),
            settings.scanning,
            settings.active_keys,
            settings.keys.primary.fingerprint,
            settings.keys.backup.fingerprint,
        )

    def note_changes(self) -> None:
        note = self._context.note
        if (health := self._line.health) and health != self._noted_health:
            for name, is_good in asdict(health).items():
                if is_good != getattr(self._noted_health, name):
                    note(_HEALTH_CHANGES[name][is_good])
            self._noted_health = health
        for part, faulty in self.faults().items():
            if faulty != self._noted_faults[part]:
                self._noted_faults[part] = faulty
                note(f"Fault in {part}" if faulty else f"No more fault in {part}")
        if self._air.is_up != self._noted_up:
            self._noted_up = self._air.is_up
            note("Layer 2 is up" if self._noted_up else "Layer 2 is down")
