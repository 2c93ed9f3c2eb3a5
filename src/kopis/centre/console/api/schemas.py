from datetime import datetime
from typing import Annotated, Any, Literal, Self

from ninja import Field, Schema
from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, model_validator

from kopis.centre.config import EmergencyService
from kopis.centre.incidents import progress, queries
from kopis.centre.incidents.actions import LONGEST_DESCRIPTION, LONGEST_NOTE, LONGEST_UNIT_WORDS
from kopis.centre.incidents.models import Incident, Note, Priority
from kopis.protocols.markup import printable


def _text(longest: int) -> Any:
    return Field("", max_length=longest)


_Text = Annotated[str, AfterValidator(lambda text: printable(text.replace("\r\n", "\n")).strip())]
_Level = Annotated[Literal["1", "2", "3", "special"], BeforeValidator(str, int | Literal["special"])]


class IncidentChange(BaseModel):
    """Only what is given changes."""

    model_config = ConfigDict(extra="forbid", coerce_numbers_to_str=True, allow_inf_nan=False)

    description: _Text = _text(LONGEST_DESCRIPTION)
    latitude: float | None = Field(None, ge=-90, le=90)
    longitude: float | None = Field(None, ge=-180, le=180)
    type: _Text | None = Field(None, max_length=40, description="a code, such as `fire`")
    subtype: _Text | None = Field(None, max_length=40, description="a code, which also gives the type")
    services: list[EmergencyService] = Field([], max_length=3)
    municipality: Annotated[str, Field(pattern="^[0-9]{6}$")] | None = Field(
        None, description="its RÚIAN code"
    )
    level: _Level = "1"
    people_in_danger: bool = False
    priority: Literal["urgent", "normal", "low"] | None = Field(None, description="null: by its subtype")
    unit_words: _Text = _text(LONGEST_UNIT_WORDS)
    place: _Text = _text(200)
    address: _Text = _text(200)
    caller_name: _Text = _text(150)
    number: _Text = _text(64)
    outside_number: _Text = _text(64)

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        given = self.model_fields_set
        if ("latitude" in given, self.latitude is None) != ("longitude" in given, self.longitude is None):
            raise ValueError("latitude and longitude come together")
        return self


class IncidentIn(IncidentChange):
    enqueue: bool = Field(False, description="Give it to a dispatcher, even in the token's own territory.")


class IncidentPatch(IncidentChange):
    version: int | None = Field(None, description="Refuse the change unless the incident still has this one.")


class IncidentOut(Schema):
    id: int
    source: str
    region: str | None
    municipality: str | None
    outcome: str
    type: str | None
    subtype: str | None
    description: str
    place: str
    address: str
    latitude: float | None
    longitude: float | None
    services: list[str]
    level: int | Literal["special"]
    people_in_danger: bool
    priority: str
    state: str = Field(description="it follows from the vehicles")
    unit_words: str
    record_number: str | None
    statistical_code: str | None
    merged_into: int | None = Field(alias="merged_into_id")
    caller_name: str
    number: str
    outside_number: str
    version: int
    opened_at: datetime
    saved_at: datetime | None
    closed_at: datetime | None

    @staticmethod
    def resolve_region(incident: Incident) -> str | None:
        return incident.region or None

    @staticmethod
    def resolve_municipality(incident: Incident) -> str | None:
        return incident.municipality or None

    @staticmethod
    def resolve_priority(incident: Incident) -> str:
        return Priority(incident.priority).name.lower()

    @staticmethod
    def resolve_state(incident: Incident) -> str:
        return progress.State.OVER if incident.closed_at else progress.of(incident).state

    @staticmethod
    def resolve_record_number(incident: Incident) -> str | None:
        return incident.record_number or None

    @staticmethod
    def resolve_statistical_code(incident: Incident) -> str | None:
        return queries.statistical_code(incident) or None

    @staticmethod
    def resolve_level(incident: Incident) -> int | str:
        return int(incident.level) if incident.level.isdecimal() else incident.level

    @staticmethod
    def resolve_type(incident: Incident) -> str | None:
        return incident.type.code if incident.type else None

    @staticmethod
    def resolve_subtype(incident: Incident) -> str | None:
        return incident.subtype.code if incident.subtype else None


class SavedOut(IncidentOut):
    warnings: list[str]

    @staticmethod
    def resolve_warnings(incident: Incident) -> list[str]:
        missing = [one for one in queries.cooperation_of(incident) if not (one.has_endpoint or one.is_told)]
        warnings = [f"no endpoint is set for the service {one.service}" for one in missing]
        if not incident.position:
            warnings.append("it has no position, so its region is only presumed")
        return warnings


class NoteIn(BaseModel):
    text: _Text = Field(min_length=1, max_length=LONGEST_NOTE, pattern=r"\S")


class NoteOut(Schema):
    id: int
    text: str
    author: str | None
    at: datetime

    @staticmethod
    def resolve_author(note: Note) -> str | None:
        return note.author.username if note.author else None
