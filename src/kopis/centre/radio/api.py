from datetime import datetime

from django.db.models import QuerySet
from ninja import Field, Router, Schema

from kopis.centre.radio import queries
from kopis.centre.radio.models import Heard, Summons
from kopis.centre.units.models import Unit
from kopis.centre.web.bearer import ApiRequest, Bearer
from kopis.centre.web.paging import paged

router = Router(tags=["radio"])


class SequenceOut(Schema):
    id: int
    at: datetime
    region: str
    channel: str
    tones: str
    call_sign: str | None
    unit_id: int | None
    is_repeat: bool

    @staticmethod
    def resolve_call_sign(heard: Heard) -> str | None:
        return heard.call_sign or None


class StatusOut(SequenceOut):
    code: str
    status: str
    activities: list[str] = Field(description="Two, if the kind of radio is unknown and decides.")
    entered_by: str | None = Field(None, alias="entered_by.username")


class UnitOut(Schema):
    id: int
    name: str
    kind: str
    region: str
    latitude: float
    longitude: float
    status: str
    status_at: datetime
    incident_id: int | None

    @staticmethod
    def resolve_incident_id(unit: Unit) -> int | None:
        return next((assignment.incident_id for assignment in vars(unit)["current"]), None)


class SummonsOut(Schema):
    id: int
    at: datetime = Field(alias="heard.at")
    region: str
    caller: str
    is_distress: bool


@router.get("/radio/statuses", response=list[StatusOut], auth=Bearer("radio.view"))
@paged
def list_statuses(request: ApiRequest) -> QuerySet[Heard]:
    """Newest first, from unregistered radios too. A repeated status is here once."""
    return queries.heard_by(request.auth).filter(is_repeat=False).exclude(status="")


@router.get("/radio/sequences", response=list[SequenceOut], auth=Bearer("radio.view"))
@paged
def list_sequences(request: ApiRequest) -> QuerySet[Heard]:
    """Every sequence of tones that was heard, newest first."""
    return queries.heard_by(request.auth).filter(entered_by=None)


@router.get("/radio/waiting", response=list[SummonsOut], auth=Bearer("radio.view"))
@paged
def list_waiting(request: ApiRequest) -> list[Summons]:
    """The radios that wait for a dispatcher: first those in distress, then those that ask to speak."""
    return [each for first in (True, False) for each in queries.waiting(request.auth, is_distress=first)]


@router.get("/units", response=list[UnitOut], auth=Bearer("radio.view"))
@paged
def list_units(request: ApiRequest) -> QuerySet[Unit]:
    return queries.board(request.auth)
