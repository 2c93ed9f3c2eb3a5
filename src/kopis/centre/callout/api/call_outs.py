from datetime import datetime
from typing import Annotated, Self

from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.utils.translation import gettext as _
from ninja import Field, Router, Schema
from pydantic import model_validator

from kopis.centre.callout import actions, queries
from kopis.centre.callout.models import CallOut
from kopis.centre.core.errors import Refused
from kopis.centre.incidents.models import Assignment
from kopis.centre.incidents.queries import visible_to
from kopis.centre.proposals import cover
from kopis.centre.proposals.proposal import Offer, propose
from kopis.centre.units.models import Unit, Vehicle
from kopis.centre.web.bearer import ApiRequest, Bearer
from kopis.centre.web.paging import paged

router = Router(tags=["call-out"])


class CallOutIn(Schema):
    vehicles: list[Annotated[int, Field(ge=1, lt=2**63)]] = Field([], max_length=100)
    units: list[Annotated[int, Field(ge=1, lt=2**63)]] = Field(
        [], max_length=100, description="each one's first vehicle"
    )

    @model_validator(mode="after")
    def _names_somebody(self) -> Self:
        if not (self.vehicles or self.units):
            raise ValueError("give vehicles or units")
        return self


class SentOut(Schema):
    id: int | None
    name: str = Field(alias="vehicle.name")
    call_sign: str | None = Field(None, alias="vehicle.radio.call_sign")
    left_at: datetime | None
    arrived_at: datetime | None
    released_at: datetime | None

    @staticmethod
    def resolve_id(assignment: Assignment) -> int | None:
        return None if assignment.vehicle.is_stand_in else assignment.vehicle_id


class OfferOut(Schema):
    unit_id: int = Field(alias="vehicle.unit.id")
    unit_name: str = Field(alias="vehicle.unit.name")
    vehicle_id: int | None = Field(description="null for a unit that has no vehicle in the register")
    vehicle_name: str = Field(alias="vehicle.name")
    vehicle_type: str = Field(alias="vehicle.type")
    seconds: int | None = Field(description="to turn out and to drive")
    by_road: bool
    reason: str

    @staticmethod
    def resolve_vehicle_id(offer: Offer) -> int | None:
        return offer.vehicle.id if offer.vehicle.name else None

    @staticmethod
    def resolve_seconds(offer: Offer) -> int | None:
        return None if offer.seconds is None else round(offer.seconds)

    @staticmethod
    def resolve_by_road(offer: Offer) -> bool:
        return bool(offer.trip and offer.trip.by_road)


class ProposalOut(Schema):
    items: list[OfferOut]
    count: int
    plan: str | None = Field(description="the place in the alarm plan")
    warnings: list[str] = Field(description="what is lacking, and where no free unit would be left")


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
    released_at: datetime | None = Field(description="once all its vehicles are")
    is_late: bool
    alerts: list[AlertOut]
    vehicles: list[SentOut]

    @staticmethod
    def resolve_released_at(call: CallOut) -> datetime | None:
        times = [one.released_at for one in call.assignments.all()]
        return max(filter(None, times)) if all(times) else None

    @staticmethod
    def resolve_vehicles(call: CallOut) -> list[Assignment]:
        return list(call.assignments.select_related("vehicle__radio").order_by("id"))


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


@router.get("/incidents/{int:incident_id}/proposal", response=ProposalOut, auth=Bearer("unit.call_out"))
def show_proposal(
    request: ApiRequest,
    incident_id: int,
    limit: Annotated[int, Field(ge=1, le=1000)] = 100,
    offset: Annotated[int, Field(ge=0, le=2**31)] = 0,
) -> dict[str, object]:
    """Whom to send, beside those that are sent already, the first first."""
    proposal = propose(get_object_or_404(visible_to(request.auth), pk=incident_id), request.auth)
    gaps = cover.gaps({offer.vehicle.id for offer in proposal.ticked}, proposal.fleet)
    return {
        "items": proposal.ticked[offset : offset + limit],
        "count": len(proposal.ticked),
        "plan": proposal.plan or None,
        "warnings": [*proposal.remarks, *map(str, gaps)],
    }


@router.get("/incidents/{int:incident_id}/call-outs", response=list[CallOutOut], auth=Bearer("incident.view"))
@paged
def list_call_outs(request: ApiRequest, incident_id: int) -> list[CallOut]:
    incident = get_object_or_404(visible_to(request.auth), pk=incident_id)
    return list(incident.call_outs.order_by("id"))


@router.post(
    "/incidents/{int:incident_id}/call-outs", response=list[CallOutOut], auth=Bearer("unit.call_out")
)
def call_out(request: ApiRequest, incident_id: int, body: CallOutIn) -> list[CallOut]:
    """All or none. Repeating the request alerts nobody twice."""
    incident, began_at = get_object_or_404(visible_to(request.auth), pk=incident_id), timezone.now()
    units = list(Unit.objects.filter(pk__in=body.units).order_by("id"))
    vehicles = list(Vehicle.objects.filter(pk__in=body.vehicles))
    if len(units) < len(set(body.units)) or len(vehicles) < len(set(body.vehicles)):
        raise Refused(_("One of these units is not in the register."))
    calls = actions.call_out([*vehicles, *units], incident, request.auth)
    actions.tell_of_gaps(calls, began_at)
    return calls
