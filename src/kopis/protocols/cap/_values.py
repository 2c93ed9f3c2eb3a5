"""An alert and its parts (CAP 1.2, 3.2). Points are (latitude, longitude) in WGS 84, as on the wire."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum

Pairs = tuple[tuple[str, str], ...]
Ring = tuple[tuple[float, float], ...]


class Status(StrEnum):
    ACTUAL = "Actual"
    EXERCISE = "Exercise"
    SYSTEM = "System"
    TEST = "Test"
    DRAFT = "Draft"


class MessageType(StrEnum):
    ALERT = "Alert"
    UPDATE = "Update"
    CANCEL = "Cancel"
    ACK = "Ack"
    ERROR = "Error"


class Severity(StrEnum):
    UNKNOWN = "Unknown"
    MINOR = "Minor"
    MODERATE = "Moderate"
    SEVERE = "Severe"
    EXTREME = "Extreme"

    @property
    def rank(self) -> int:
        return list(Severity).index(self)


@dataclass(frozen=True, slots=True)
class Reference:
    sender: str
    identifier: str
    sent: datetime | None


@dataclass(frozen=True, slots=True)
class Circle:
    latitude: float
    longitude: float
    kilometres: float


@dataclass(frozen=True, slots=True)
class Area:
    description: str
    polygons: tuple[Ring, ...] = ()
    circles: tuple[Circle, ...] = ()
    geocodes: Pairs = ()


@dataclass(frozen=True, slots=True, kw_only=True)
class Info:
    event: str
    language: str = "en-US"
    categories: tuple[str, ...] = ("Other",)
    responses: tuple[str, ...] = ()
    urgency: str = "Unknown"
    severity: Severity = Severity.UNKNOWN
    certainty: str = "Unknown"
    event_codes: Pairs = ()
    effective: datetime | None = None
    onset: datetime | None = None
    expires: datetime | None = None
    sender_name: str = ""
    headline: str = ""
    description: str = ""
    instruction: str = ""
    web: str = ""
    parameters: Pairs = ()
    areas: tuple[Area, ...] = ()

    @property
    def warns(self) -> bool:
        """MeteoAlarm's level "1; green; Minor" asks for no awareness."""
        is_green = any(
            name == "awareness_level" and "green" in value.lower() for name, value in self.parameters
        )
        return not (self.denies or (is_green and self.severity.rank <= Severity.MINOR.rank))

    @property
    def denies(self) -> bool:
        """ČHMÚ says "no warning" with these three values together."""
        return (self.severity, self.certainty, self.responses) == (Severity.MINOR, "Unlikely", ("None",))

    def geocodes(self, name: str) -> list[str]:
        codes = (code for area in self.areas for key, code in area.geocodes if key == name and code)
        return list(dict.fromkeys(codes))


@dataclass(frozen=True, slots=True, kw_only=True)
class Alert:
    """`faults` names what the reader had to leave out or put right."""

    identifier: str
    sender: str
    sent: datetime
    status: Status
    type: MessageType
    scope: str = "Public"
    note: str = ""
    references: tuple[Reference, ...] = ()
    infos: tuple[Info, ...] = ()
    faults: tuple[str, ...] = ()

    def warnings(self) -> list[list[Info]]:
        """The blocks that warn, each with its translations: those alike in all but their words."""
        groups: dict[object, list[Info]] = defaultdict(list)
        seen: Counter[object] = Counter()
        for info in self.infos:
            if info.warns:
                places = tuple((area.polygons, area.circles, area.geocodes) for area in info.areas)
                facts = (info.categories, info.severity, info.certainty, info.onset, info.expires, places)
                seen[facts, info.language] += 1
                groups[facts, seen[facts, info.language]].append(info)
        return list(groups.values())
