from typing import Annotated, Literal, Self, cast, get_args

from django.http import Http404
from ninja import Field, Router
from pydantic import AfterValidator, BaseModel, ConfigDict, model_validator

from kopis.centre.callers.queries import standing
from kopis.centre.calls import actions
from kopis.centre.calls.models import Call
from kopis.centre.config import Region
from kopis.centre.desks.models import Desk
from kopis.centre.desks.queries import incident_of, work_of
from kopis.centre.web.bearer import ApiRequest, Bearer
from kopis.centre.web.schemas import Inline
from kopis.protocols import mlp
from kopis.protocols.markup import printable

router = Router(tags=["calls"])

_Text = Annotated[str, AfterValidator(lambda text: printable(text).strip())]


class EventIn(BaseModel):
    model_config = ConfigDict(coerce_numbers_to_str=True)

    call_id: _Text = Field("", max_length=100, description="a dispatcher's own events need none")
    event: Literal["ringing", "answered", "transferred", "ended", "vehicle-data"] | actions.AgentEvent
    dispatcher: _Text = Field("", max_length=150, description="a user's name in Kopis")
    outside_number: _Text = Field("", max_length=64, description="of a transfer out of the centre")
    number: _Text = Field("", max_length=64)
    service_number: _Text = Field("112", min_length=1, max_length=64)
    operator: _Text = Field("", max_length=40)
    region: Region | None = None
    area_code: int | None = Field(None, ge=0, le=2**24)
    cell_id: int | None = Field(None, ge=0, le=2**36)
    subscriber: _Text = Field("", max_length=200)
    payphone: bool = False
    ecall: bool = False
    msd: _Text = Field("", max_length=1000, description="an eCall's minimum set of data, in hexadecimal")

    @model_validator(mode="after")
    def _says_who(self) -> Self:
        if self.is_agents and not self.dispatcher:
            raise ValueError(f"{self.event} needs a dispatcher")
        if not (self.is_agents or self.call_id):
            raise ValueError("a call's event needs a call_id")
        if self.event == "vehicle-data" and not self.msd:
            raise ValueError("vehicle-data needs an msd")
        if self.event == "answered" and not self.dispatcher:
            raise ValueError("an answer needs a dispatcher")
        if self.event == "transferred" and bool(self.dispatcher) == bool(self.outside_number):
            raise ValueError("a transfer needs either a dispatcher or an outside_number")
        return self

    @property
    def is_agents(self) -> bool:
        return self.event in get_args(actions.AgentEvent)

    @property
    def line(self) -> actions.Line:
        cell = (
            None if self.area_code is None or self.cell_id is None else mlp.Cell(self.area_code, self.cell_id)
        )
        return actions.Line(
            self.call_id,
            self.number,
            self.service_number,
            self.operator,
            self.region or "",
            cell,
            self.subscriber,
            self.payphone,
            self.ecall or bool(self.msd),
            self.msd,
        )


class CallOut(BaseModel):
    call_id: str
    state: Inline[Call.State]
    dispatcher: str | None = Field(description="whose telephone is to ring, or who has the call")
    region: str
    blacklist_level: int
    incident_id: int | None


class AgentOut(BaseModel):
    dispatcher: str
    desk: Inline[Desk.State]


@router.post("/calls/events", response=CallOut | AgentOut, auth=Bearer("call.report"))
def report_event(request: ApiRequest, report: EventIn) -> CallOut | AgentOut:
    """What has happened to a call, or at a dispatcher's telephone. Repeating a report does no harm."""
    if report.is_agents:
        desk = actions.note_agent(report.dispatcher, cast(actions.AgentEvent, report.event), request.auth)
        return AgentOut(dispatcher=report.dispatcher, desk=desk.state)
    if report.event == "vehicle-data":
        return _described(actions.note_vehicle_data(report.line, request.auth))
    if report.event == "ringing":
        return _described(actions.ring(report.line, request.auth, report.dispatcher))
    if report.event == "ended":
        return _described(actions.hang_up(report.line, request.auth))
    if report.dispatcher:
        return _described(actions.answer(report.line, report.dispatcher, request.auth))
    return _described(actions.hang_up(report.line, request.auth, report.outside_number))


@router.get("/calls", response=CallOut, auth=Bearer("call.report"))
def show_call(request: ApiRequest, call_id: str) -> CallOut:
    """While a call waits, this tells when the queue has found it a dispatcher."""
    if not (call := Call.objects.filter(system=request.auth, external_id=printable(call_id)).last()):
        raise Http404
    return _described(call)


def _described(call: Call) -> CallOut:
    work = work_of(call.contact)
    incident = incident_of(work) if work else None
    return CallOut(
        call_id=call.external_id,
        state=Call.State(call.state),
        dispatcher=work.desk.user.username if work and work.desk else None,
        region=call.contact.region,
        blacklist_level=standing(call.contact.number).call_level,
        incident_id=incident.pk if incident else None,
    )
