"""The items of annex 4, and where each stands. The reader, the writers and the schemas all follow this."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from typing import Any

from kopis._accents import unaccented

SOURCE = "DDTS"


class Nature(StrEnum):
    """What a signal is about. The annexes list no codes of alarms, so their words decide."""

    FIRE = "fire"
    FAULT = "fault"
    END = "end"
    OTHER = "other"


_FIRE = re.compile(r"pozar|fire|zpdp|\bhori\b")
# Only a word of its own counts, since a fire that is taken for less is the greater harm.
_END = re.compile(
    r"\b(konec|ukoncen\w*|zrusen\w*|odvolan\w*|zanik\w*|klid\w*|reset|end|ended|cleared|restored?)\b"
)
_FAULT = re.compile(r"\b(poruch\w*|porouch\w*|vypad\w*|ztrata|odpojen\w*|zavada|fault|failure|trouble)\b")
_AND_FIRE = re.compile(r"\b(pozar|hori)\b|pozarni poplach|\bfire alarm (and|with)\b")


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
    def nature(self) -> Nature:
        technology = f"{self.sensor_technology_code} {self.sensor_technology_name}"
        said = unaccented((self.alert_type_name or technology).lower())
        if self.alert_type_name and _END.search(said):
            return Nature.END
        if self.alert_type_name and _FAULT.search(said) and not _AND_FIRE.search(said):
            return Nature.FAULT
        return Nature.FIRE if _FIRE.search(said) else Nature.OTHER

    @property
    def missing(self) -> list[str]:
        """The items that annex 4 requires, and that it lacks."""
        return [field.element for field in FIELDS if field.required and not getattr(self, field.name)]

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
