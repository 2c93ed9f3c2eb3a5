from datetime import datetime, timedelta
from typing import Annotated, Self

from django.db import transaction
from django.db.models import OuterRef, QuerySet, Subquery
from django.http import Http404
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.utils.translation import gettext as _
from ninja import Field, Router, Schema
from pydantic import (
    AwareDatetime,
    BaseModel,
    ConfigDict,
    ValidationError,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    model_validator,
)

from kopis.centre.callout import reports
from kopis.centre.core.errors import Refused
from kopis.centre.db.locks import Lock, lock
from kopis.centre.incidents.models import Assignment
from kopis.centre.units import actions as units
from kopis.centre.units.models import Vehicle
from kopis.centre.units.queries import key_of_vehicle, vehicles_of
from kopis.centre.web.bearer import ApiRequest, Bearer
from kopis.centre.web.paging import paged

router = Router(tags=["vehicles"])
_REPORTER = Bearer("unit.report")
_CLOCK_MAY_GAIN = timedelta(minutes=5)


class VehicleOut(Schema):
    id: int
    name: str
    type: str | None
    unit_id: int
    unit_name: str = Field(alias="unit.name")
    call_sign: str | None = Field(None, alias="radio.call_sign")
    crew: int | None
    water: int | None
    status: str = Field(alias="state")
    status_at: datetime
    defect: str
    incident_id: int | None
    latitude: float | None
    longitude: float | None
    position_at: datetime | None

    @staticmethod
    def resolve_type(vehicle: Vehicle) -> str | None:
        return vehicle.type or None


class ReportIn(BaseModel):
    model_config = ConfigDict(extra="forbid", coerce_numbers_to_str=True, allow_inf_nan=False)

    status: str | None = Field(
        None, pattern="^[a-z0-9-]{1,20}$", description="a code, or a word such as `on-scene`"
    )
    latitude: float | None = Field(None, ge=-90, le=90)
    longitude: float | None = Field(None, ge=-180, le=180)
    at: AwareDatetime | None = Field(None, description="when it was so; by default now")

    @model_validator(mode="after")
    def _says_something(self) -> Self:
        if (self.latitude is None) != (self.longitude is None):
            raise ValueError("latitude and longitude come together")
        if self.status is None and self.latitude is None:
            raise ValueError("give a status or a position")
        return self


class NamedReportIn(ReportIn):
    vehicle_id: Annotated[int, Field(ge=1, lt=2**63)] | None = None
    call_sign: str = Field(
        "", pattern=r"^[\w -]{0,20}$", description="or its radio's code, in place of the id"
    )


def _or_refusal(value: object, validate: ValidatorFunctionWrapHandler) -> object:
    """One tablet's bad fix must not lose another's distress."""
    try:
        return validate(value)
    except ValidationError as error:
        faults = (": ".join([*map(str, fault["loc"]), fault["msg"]]) for fault in error.errors())
        return Refused("; ".join(faults))


class ReportsIn(BaseModel):
    reports: list[Annotated[NamedReportIn, WrapValidator(_or_refusal)]] = Field(max_length=1000)


class RefusalOut(Schema):
    index: int
    detail: str


class ReportsOut(Schema):
    taken: int
    refused: list[RefusalOut]


class ServiceIn(BaseModel):
    model_config = ConfigDict(extra="forbid")

    in_service: bool
    defect: str = Field("", pattern=r"^[^\x00-\x1f]{0,200}$")


@router.get("/vehicles", response=list[VehicleOut], auth=Bearer("vehicle.view"))
@paged
def list_vehicles(request: ApiRequest) -> QuerySet[Vehicle]:
    current = Assignment.objects.filter(vehicle=OuterRef("pk"), released_at=None).values("incident")
    registered = vehicles_of(request.auth).filter(is_stand_in=False).select_related("radio")
    return registered.annotate(incident_id=Subquery(current))


@router.post("/vehicles/reports", response=ReportsOut, auth=_REPORTER)
def take_reports(request: ApiRequest, body: ReportsIn) -> dict[str, object]:
    """Of many vehicles, in order. One that is refused does not hold up the others."""
    refused, fixes = [], []
    for index, report in enumerate(body.reports):
        try:
            if isinstance(report, Refused):
                raise report
            if not (key := key_of_vehicle(request.auth, report.vehicle_id, report.call_sign)):
                name = report.vehicle_id or report.call_sign
                raise Refused(_("“{name}” is not in the register.").format(name=name))
            fixes += _take(key, report, request)
        except Refused as refusal:
            refused.append({"index": index, "detail": str(refusal)})
    units.note_positions(fixes)
    return {"taken": len(body.reports) - len(refused), "refused": refused}


@router.post("/vehicles/{int:vehicle_id}/reports", response={204: None}, auth=_REPORTER)
def take_report(request: ApiRequest, vehicle_id: int, body: ReportIn) -> None:
    """A status, a position or both. What is older than the vehicle's last word changes nothing."""
    if not (key := key_of_vehicle(request.auth, min(vehicle_id, 2**62))):
        raise Http404
    units.note_positions(_take(key, body, request))


@router.put("/vehicles/{int:vehicle_id}/service", response={204: None}, auth=_REPORTER)
@transaction.atomic
def set_service(request: ApiRequest, vehicle_id: int, body: ServiceIn) -> None:
    lock(Lock.UNITS)
    vehicle = get_object_or_404(vehicles_of(request.auth), pk=vehicle_id)
    if not body.in_service:
        reports.set_vehicle(vehicle, "unavailable", request.auth, body.defect)
    elif vehicle.status == "unavailable":
        reports.set_vehicle(vehicle, "returning" if vehicle.is_out else "ready", request.auth)


def _take(key: int, report: ReportIn, request: ApiRequest) -> list[units.Fix]:
    """Gives its position, which is stored with the others."""
    now = timezone.now()
    if (at := report.at or now) > now + _CLOCK_MAY_GAIN:
        raise Refused(_("This time is in the future."))
    if report.status:
        reports.take_status(get_object_or_404(Vehicle, pk=key), report.status, min(at, now), request.auth)
    # A receiver without a fix says 0, 0.
    return (
        [units.Fix(key, report.latitude, report.longitude, min(at, now))]
        if report.latitude and report.longitude
        else []
    )
