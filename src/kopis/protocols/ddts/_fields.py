"""The items of annex 4, and where each stands. The reader, the writers and the schemas all follow this."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

SOURCE = "DDTS"


@dataclass(frozen=True, slots=True)
class Event:
    """One detector's signal, as it was written. What was left out is empty."""

    alert_timestamp: str = ""
    alert_type_code: str = ""
    alert_type_name: str = ""
    sensor_technology_code: str = ""
    sensor_technology_name: str = ""
    sensor_type_name: str = ""
    sensor_id: str = ""
    epsg: str = ""
    longitude: str = ""
    latitude: str = ""
    object_name: str = ""
    sensor_location: str = ""
    comment: str = ""
    object_tpi_id: str = ""
    object_arch_id: str = ""
    object_inv: str = ""

    @property
    def level_crossing(self) -> str:
        """The crossing's number, such as `P1234`, if the object is one."""
        number = re.fullmatch(r"(?:p[řr]ejezd )?P ?(\d{1,5})", self.object_name, re.IGNORECASE)
        return f"P{number[1]}" if number else ""


@dataclass(frozen=True)
class Field:
    element: str
    parents: tuple[str, ...] = ()
    kind: str = "string"
    required: bool = True

    @cached_property
    def name(self) -> str:
        """The attribute of `Event`."""
        return re.sub(r"(?<!^)(?=[A-Z])", "_", self.element).lower()


_COORDINATES = ("Location", "Coordinates")
FIELDS = (
    Field("AlertTimestamp", kind="dateTime"),
    Field("AlertTypeCode"),
    Field("AlertTypeName"),
    Field("SensorTechnologyCode"),
    Field("SensorTechnologyName"),
    Field("SensorTypeName"),
    Field("SensorId"),
    Field("Epsg", _COORDINATES, "integer"),
    Field("Longitude", _COORDINATES, "decimal"),
    Field("Latitude", _COORDINATES, "decimal"),
    Field("ObjectName", ("Location",)),
    Field("SensorLocation", ("Location",)),
    Field("Comment", required=False),
    Field("ObjectTpiId", ("Link",), required=False),
    Field("ObjectArchId", ("Link",), required=False),
    Field("ObjectInv", ("Link",), required=False),
)
HEADER = (Field("Timestamp", ("Header",), "dateTime"), Field("Source", ("Header",)))


def plain(name: str) -> str:
    return name.lower().replace("_", "").replace("-", "").strip("@ ")


_BY_NAME = {plain(field.element): field for field in FIELDS}


def field_named(name: str) -> Field | None:
    """`SensorId`, `sensorID` and `sensor_id` are one name."""
    return _BY_NAME.get(plain(name))


def nested(fields: tuple[Field, ...], leaf: Callable[[Field], object]) -> dict[str, Any]:
    """The fields under their parents, in order. An empty leaf is left out."""
    tree: dict[str, Any] = {}
    for field in fields:
        if value := leaf(field):
            branch = tree
            for parent in field.parents:
                branch = branch.setdefault(parent, {})
            branch[field.element] = value
    return tree
