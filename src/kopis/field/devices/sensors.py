"""The sensor station (5.9): up to 255 sensors, each with its four limits."""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime

from kopis.field.devices.battery import Battery
from kopis.field.devices.device import TEST_SECONDS, Device, DeviceError, DeviceState
from kopis.protocols.jsvv import (
    RESET,
    STOP,
    TEST,
    BriefStatus,
    Edition,
    Layer,
    NotEncodable,
    Order,
    Reply,
    Request,
    SensorQuery,
    SensorReading,
    SensorState,
    Source,
    Spare,
    StatusQuery,
    TransmissionError,
    ValueType,
    encode_reply,
)

MOST_SENSORS = 255  # 5.9.11
_CROSSINGS_KEPT = 1000
_MOST_URGENT_FIRST = (
    SensorState.ABOVE_DANGER,
    SensorState.BELOW_DANGER,
    SensorState.ABOVE_WARNING,
    SensorState.BELOW_WARNING,
    SensorState.FAULTY,
    SensorState.NORMAL,
)
_MEASURING_ORDERS = (TEST, Order.activation(Spare.READ_SENSOR), Order.activation(Spare.DEVICE_CHECK))


@dataclass(frozen=True, slots=True)
class Sensor:
    """A limit is crossed when the value goes beyond it (5.9.5)."""

    value: float
    unit: str
    value_type: ValueType = ValueType.FLOAT
    low_danger: float = -math.inf
    low_warning: float = -math.inf
    high_warning: float = math.inf
    high_danger: float = math.inf
    faulty: bool = False

    @property
    def state(self) -> SensorState:
        if self.faulty:
            return SensorState.FAULTY
        if self.value > self.high_danger:
            return SensorState.ABOVE_DANGER
        if self.value < self.low_danger:
            return SensorState.BELOW_DANGER
        if self.value > self.high_warning:
            return SensorState.ABOVE_WARNING
        if self.value < self.low_warning:
            return SensorState.BELOW_WARNING
        return SensorState.NORMAL


RIVER_GAUGE = Sensor(85, "cm", low_danger=10, low_warning=25, high_warning=180, high_danger=260)


class SensorStation(Device):
    """Its sensors are numbered from 1. A crossed limit is kept, and sent at once unasked (5.9.6)."""

    kind = "sensor station"

    def __init__(
        self,
        sensors: Sequence[Sensor] = (RIVER_GAUGE,),
        *,
        edition: Edition = Edition.Y2025,
        battery: Battery | None = None,
    ) -> None:
        super().__init__(edition, battery)
        if not 1 <= len(sensors) <= MOST_SENSORS:
            raise DeviceError(f"a station has 1 to {MOST_SENSORS} sensors, not {len(sensors)}")
        self.sensors = {number: checked_sensor(sensor) for number, sensor in enumerate(sensors, start=1)}
        self.crossings: deque[SensorReading] = deque(maxlen=_CROSSINGS_KEPT)
        self._measuring_until: float | None = None

    @property
    def state(self) -> DeviceState:
        if self._measuring_until is None:
            return super().state
        return replace(
            super().state, order=TEST, source=Source.JSVV, since=self._measuring_until - TEST_SECONDS
        )

    def set_value(self, number: int, value: float, now: float) -> None:
        self._change(number, replace(self._sensor(number), value=value), now)

    def set_sensor_faulty(self, number: int, faulty: bool, now: float) -> None:
        self._change(number, replace(self._sensor(number), faulty=faulty), now)

    def _sensor(self, number: int) -> Sensor:
        if number not in self.sensors:
            raise DeviceError(f"there is no sensor {number}: this station has {len(self.sensors)}")
        return self.sensors[number]

    def _change(self, number: int, sensor: Sensor, now: float) -> None:
        self._advance(now)
        before, self.sensors[number] = self.sensors[number], checked_sensor(sensor)
        if sensor.state.is_past_a_limit and sensor.state is not before.state and self.switched_on:
            crossing = replace(_reading(number, sensor, now), health=self.health)
            self.crossings.append(crossing)
            if self.layer is Layer.SECOND:
                self._send(crossing)

    def _answer(self, request: Request, now: float) -> Reply | None:
        match request:
            case SensorQuery(number):
                return self._poll(number or self._most_urgent(), now)
            case StatusQuery() if self.layer is Layer.FIRST:
                return BriefStatus(self._report_health())
            case Order() if request in _MEASURING_ORDERS:
                self._measuring_until = now + TEST_SECONDS
            case Order() if request in (STOP, RESET):
                self._measuring_until = None
            case _:
                return TransmissionError.CANNOT_COMPLY
        return None

    def _poll(self, number: int, now: float) -> Reply:
        if number not in self.sensors:
            return TransmissionError.DATA
        reading = replace(_reading(number, self.sensors[number], now), health=self._report_health())
        return reading if self._measuring_until is None else replace(reading, state=SensorState.MEASURING)

    def _most_urgent(self) -> int:
        """A poll that names no sensor must not hide a flood behind a calm thermometer."""
        return min(self.sensors, key=lambda number: _MOST_URGENT_FIRST.index(self.sensors[number].state))

    def _run_until(self, now: float) -> None:
        if self._measuring_until is not None and self._measuring_until <= now:
            self._check_self(self._measuring_until)
            self._measuring_until = None

    def _busy_until(self) -> float | None:
        return self._measuring_until


def _reading(number: int, sensor: Sensor, now: float) -> SensorReading:
    value = sensor.value if sensor.value_type in (ValueType.FLOAT, ValueType.DOUBLE) else round(sensor.value)
    measured_at = datetime.fromtimestamp(int(now), UTC)
    return SensorReading(number, sensor.state, value, sensor.value_type, sensor.unit, measured_at)


def checked_sensor(sensor: Sensor) -> Sensor:
    if not math.isfinite(sensor.value):
        raise DeviceError(f"a sensor can't measure {sensor.value}")
    limits = (sensor.low_danger, sensor.low_warning, sensor.high_warning, sensor.high_danger)
    given = [limit for limit in limits if math.isfinite(limit)]
    if given != sorted(given):
        raise DeviceError(
            "a sensor's limits rise from low danger and low warning to high warning and high danger"
        )
    try:
        encode_reply(_reading(1, sensor, 0))
    except NotEncodable as error:
        raise DeviceError(f"a sensor can't send {sensor.value:g} {sensor.unit}: {error}") from None
    return sensor
