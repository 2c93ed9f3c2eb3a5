"""A station's sensors from a table, one a row."""

import math
from pathlib import Path

from kopis.field.devices.device import DeviceError
from kopis.field.devices.sensors import MOST_SENSORS, Sensor, checked_sensor
from kopis.protocols.jsvv import ValueType
from kopis.tables import Choice, Column, Number, Table, Text

_TYPES = {kind.name.lower(): kind for kind in ValueType if kind is not ValueType.PROPRIETARY}
_TABLE = Table(
    Column("value", "hodnota", Number(), required=True),
    Column("unit", "jednotka", Text(4), required=True),
    Column("type", "typ", Choice(dict.fromkeys(_TYPES, ())), default="float"),
    Column("low_danger", "spodní limit nebezpečí", Number(), default=-math.inf),
    Column("low_warning", "spodní limit varování", Number(), default=-math.inf),
    Column("high_warning", "horní limit varování", Number(), default=math.inf),
    Column("high_danger", "horní limit nebezpečí", Number(), default=math.inf),
    most_rows=MOST_SENSORS,
)


def read_sensors(path: Path) -> list[Sensor]:
    sensors = []
    for row in _TABLE.read(path):
        fields = dict(row)
        try:
            sensors.append(checked_sensor(Sensor(value_type=_TYPES[fields.pop("type")], **fields)))
        except DeviceError as error:
            row.refuse("", error)
    return sensors
