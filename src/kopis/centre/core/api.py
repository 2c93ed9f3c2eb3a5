from datetime import datetime
from typing import Annotated, Any

from django.db.models import QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404
from ninja import Field, Query, Router, Schema

from kopis.centre.core import alarms
from kopis.centre.core.models import Alarm, JournalEntry, Link
from kopis.centre.core.parameters import PARAMETERS, Parameter
from kopis.centre.core.rest import ApiRequest, Bearer, paged

router = Router(tags=["system"])
_Key = Annotated[int, Field(ge=0, lt=2**63)]


class _Worded(Schema):
    text: str

    @staticmethod
    def resolve_text(thing: object) -> str:
        return str(thing)


class AlarmOut(_Worded):
    id: int
    kind: str
    region: str
    raised_at: datetime
    acknowledged_at: datetime | None
    cleared_at: datetime | None


class LinkOut(Schema):
    name: str
    node: str
    state: str
    detail: str
    alive_at: datetime | None


class JournalEntryOut(_Worded):
    id: int
    at: datetime
    kind: str
    actor: str
    subject: str


class ParameterIn(Schema):
    value: bool | int | str
    region: str = ""


class ParameterOut(Schema):
    name: str
    label: str
    value: bool | int | str
    default: bool | int | str
    regional: bool


@router.get("/alarms", response=list[AlarmOut], auth=Bearer("alarm.view"))
@paged
def list_alarms(request: ApiRequest, active: bool = True) -> QuerySet[Alarm]:
    """The active technical alarms; with `active=false`, the cleared ones."""
    return Alarm.objects.within(request.auth).filter(cleared_at__isnull=active).order_by("-id")


@router.post("/alarms/{alarm_id}/acknowledge", response=AlarmOut, auth=Bearer("alarm.acknowledge"))
def acknowledge_alarm(request: ApiRequest, alarm_id: int) -> Alarm:
    alarm = get_object_or_404(Alarm, pk=alarm_id)
    alarms.acknowledge(alarm, request.auth)
    return alarm


@router.get("/links", response=list[LinkOut], auth=Bearer("alarm.view"))
@paged
def list_links(request: ApiRequest) -> QuerySet[Link]:
    return Link.objects.within(request.auth).order_by("name", "node")


@router.get("/journal", response=list[JournalEntryOut], auth=Bearer("journal.view"))
@paged
def list_journal(request: ApiRequest, after: Query[_Key | None] = None) -> QuerySet[JournalEntry]:
    """Newest first. With `after`, the entries of a higher id, oldest first."""
    entries = JournalEntry.objects.within(request.auth)
    return entries.order_by("-id") if after is None else entries.filter(pk__gt=after).order_by("id")


@router.get("/parameters", response=list[ParameterOut], auth=Bearer("parameter.manage"))
@paged
def list_parameters(request: ApiRequest, region: str = "") -> list[dict[str, Any]]:
    return [_described(PARAMETERS[name], region) for name in sorted(PARAMETERS)]


@router.put("/parameters/{name}", response=ParameterOut, auth=Bearer("parameter.manage"))
def set_parameter(request: ApiRequest, name: str, change: ParameterIn) -> dict[str, Any]:
    """It takes effect at once."""
    if name not in PARAMETERS:
        raise Http404
    PARAMETERS[name].set(change.value, change.region, by=request.auth)
    return _described(PARAMETERS[name], change.region)


def _described(parameter: Parameter[Any], region: str) -> dict[str, Any]:
    return {**vars(parameter), "label": str(parameter.label), "value": parameter.get(region)}
