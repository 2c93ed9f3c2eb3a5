"""The table of annex 9. A row is one detector, or a whole object if it has no `SensorId`."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from kopis.protocols.ddts import Event, field_named
from kopis.tables import Column, Flag, Source, Table, Text
from kopis.tables.positions import position_columns, position_of
from kopis.words import Words

_NAMELESS = Words("a row needs a SensorId or an EXT_TPI", "řádek potřebuje SensorId nebo EXT_TPI")
_TWICE = Words("this object is also in row {row}", "tento objekt je také na řádku {row}")
_NO_ROWS = Words("the table has no rows", "tabulka nemá žádné řádky")

FOR_FIRE_SERVICE = ("určené pro HZS", "určená pro HZS", "pro HZS", "HZS", "for fire service")

_north, _east = position_columns()
TABLE = Table(
    Column("ObjectTpiId", "EXT_TPI", Text(), aliases=("TPI",)),
    Column("ObjectInv", "EXT_IC", Text(), aliases=("inventární číslo",)),
    Column("ObjectArchId", "EXT_SAP", Text(), aliases=("SAP",)),
    replace(_north, czech="GPS_N", aliases=(_north.czech, *_north.aliases)),
    replace(_east, czech="GPS_E", aliases=(_east.czech, *_east.aliases)),
    Column("SensorId", "čidlo", Text(), aliases=("sensor", "id čidla", "hlásič"), unique=True),
    Column("ObjectName", "objekt", Text(), aliases=("object", "název objektu", "budova")),
    Column("SensorLocation", "umístění", Text(500), aliases=("umístění čidla",)),
    Column("SensorTypeName", "typ čidla", Text(), aliases=("sensor type",)),
    Column("SensorTechnologyCode", "kód technologie", Text()),
    Column("SensorTechnologyName", "technologie", Text(), aliases=("název technologie",)),
    Column("AlertTypeCode", "kód poplachu", Text()),
    Column("AlertTypeName", "druh poplachu", Text()),
    Column("Comment", "poznámka", Text(2000), aliases=("komentář",)),
    Column("ForFireService", "určeno pro HZS", Flag(), aliases=FOR_FIRE_SERVICE),
)


@dataclass(frozen=True, slots=True)
class Detectors:
    """Each row as the part of an event that is known beforehand. `others` are not for the fire service."""

    rows: Sequence[Event]
    others: Sequence[Event] = ()

    @property
    def gaps(self) -> dict[str, int]:
        """The items that annex 4 requires, with the number of rows that lack each."""
        lacking = Counter(item for row in self.rows for item in row.missing)
        del lacking["AlertTimestamp"]  # the sender adds it
        return dict(lacking)


def read_table(source: Source) -> list[Event]:
    """The rows that are meant for the fire service."""
    return list(read_detectors(source).rows)


def read_detectors(source: Source) -> Detectors:
    reading = TABLE.read(source)
    events: list[Event] = []
    others: list[Event] = []
    objects: dict[str, int] = {}
    for row in reading:
        if not (row["SensorId"] or row["ObjectTpiId"]):
            row.refuse("SensorId", _NAMELESS)
        elif not row["SensorId"] and objects.setdefault(row["ObjectTpiId"], row.number) != row.number:
            row.refuse("ObjectTpiId", _TWICE.fill(row=objects[row["ObjectTpiId"]]))
        elif position := position_of(row):
            given = row | {
                "epsg": "4326",
                "latitude": round(position[0], 7),
                "longitude": round(position[1], 7),
            }
            fields = ((field_named(name), value) for name, value in given.items())
            event = Event(**{field.name: str(value) for field, value in fields if field and value})
            (others if row["ForFireService"] is False else events).append(event)
    if not events and not others:
        reading.refuse(1, "", _NO_ROWS)
        reading.check()
    return Detectors(events, others)
