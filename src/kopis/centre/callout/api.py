from datetime import datetime
from typing import Annotated

from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from ninja import Field, Router, Schema

from kopis.centre.callout import actions, queries
from kopis.centre.callout.models import CallOut
from kopis.centre.core.errors import Refused
from kopis.centre.incidents.queries import visible_to
from kopis.centre.units.models import Unit
from kopis.centre.web.bearer import ApiRequest, Bearer
from kopis.centre.web.paging import paged

router = Router(tags=["call-out"])


class CallOutIn(Schema):
    units: list[Annotated[int, Field(ge=1, lt=2**63)]] = Field(min_length=1, max_length=100)


class AlertOut(Schema):
    means: str
    state: str
    tries: int


class CallOutOut(Schema):
    unit_id: int = Field(alias="unit.id")
    unit_name: str = Field(alias="unit.name")
    started_at: datetime
    turn_out_by: datetime
    turned_out_at: datetime | None
    released_at: datetime | None = Field(alias="assignment.released_at")
    is_late: bool
    alerts: list[AlertOut]


class SuggestionOut(Schema):
    unit_id: int = Field(alias="unit.id")
    unit_name: str = Field(alias="unit.name")
    status: str = Field(alias="unit.status")
    kilometres: float | None
    means: list[str]
    seconds: int | None
    metres: int | None
    by_road: bool

    @staticmethod
    def resolve_seconds(one: queries.Suggestion) -> int | None:
        return round(one.trip.seconds) if one.trip else None

    @staticmethod
    def resolve_metres(one: queries.Suggestion) -> int | None:
        return round(one.trip.metres) if one.trip else None

    @staticmethod
    def resolve_by_road(one: queries.Suggestion) -> bool:
        return bool(one.trip and one.trip.by_road)


@router.get(
    "/incidents/{int:incident_id}/nearest-units", response=list[SuggestionOut], auth=Bearer("unit.call_out")
)
@paged
def list_nearest(request: ApiRequest, incident_id: int) -> list[queries.Suggestion]:
    """The twenty that are available and get there first by road. `kilometres` are as the crow flies."""
    return queries.nearest(get_object_or_404(visible_to(request.auth), pk=incident_id), request.auth, 20)


@router.get("/incidents/{int:incident_id}/call-outs", response=list[CallOutOut], auth=Bearer("incident.view"))
@paged
def list_call_outs(request: ApiRequest, incident_id: int) -> list[CallOut]:
    incident = get_object_or_404(visible_to(request.auth), pk=incident_id)
    return list(CallOut.objects.filter(assignment__incident=incident).order_by("id"))


@router.post(
    "/incidents/{int:incident_id}/call-outs", response=list[CallOutOut], auth=Bearer("unit.call_out")
)
def call_out(request: ApiRequest, incident_id: int, body: CallOutIn) -> list[CallOut]:
    """All the units or none. Repeating the request alerts nobody twice."""
    incident = get_object_or_404(visible_to(request.auth), pk=incident_id)
    units = list(Unit.objects.filter(pk__in=body.units).order_by("id"))
    if len(units) < len(set(body.units)):
        raise Refused(_("One of these units is not in the register."))
    return actions.call_out(units, incident, request.auth)
