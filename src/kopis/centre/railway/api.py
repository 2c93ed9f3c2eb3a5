from datetime import datetime

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse, JsonResponse
from ninja import Field, Router, Schema, Status

from kopis.centre.railway import actions, queries
from kopis.centre.railway.models import Detection
from kopis.centre.web import limits
from kopis.centre.web.bearer import ApiRequest, Bearer
from kopis.centre.web.paging import paged
from kopis.protocols import ddts

router = Router(tags=["railway"])
limits.queue_posts("/api/v1/railway/alarms", ddts.MOST_BYTES)

_EITHER = {kind: {"schema": {"type": "string"}} for kind in ("application/xml", "application/json")}


class TakenOut(Schema):
    id: int
    incident: int
    duplicate: bool
    warnings: list[str]


class ReceiptOut(Schema):
    message: int
    timestamp: str | None = Field(description="The message's own `Timestamp`, as it was written.")
    received_at: datetime
    alarms: list[TakenOut]


class UnreadableOut(Schema):
    message: int
    detail: str


class DetectionOut(Schema):
    id: int
    incident: int = Field(alias="case.incident_id")
    event: dict[str, str] = Field(alias="items", description="The items of annex 4, as they were written.")
    raised_at: datetime | None
    received_at: datetime = Field(alias="message.received_at")
    delay_seconds: float | None = Field(alias="message.delay")
    latitude: float | None
    longitude: float | None
    warnings: list[str]


@router.post(
    "/railway/alarms",
    response={200: ReceiptOut, 422: UnreadableOut},
    auth=Bearer("railway.submit"),
    openapi_extra={"requestBody": {"required": True, "content": _EITHER}},
)
def post_alarms(request: ApiRequest) -> Status[dict[str, object]]:
    """The message of TS 2/2008-ZSE, annex 4, as XML or JSON. Either answer means that it is stored."""
    receipt = actions.receive(request.body, (request.content_params or {}).get("charset", ""), request.auth)
    message = receipt.message
    if message.fault:
        return Status(422, {"message": message.pk, "detail": message.fault})
    taken = [
        {
            "id": detection.pk,
            "incident": detection.case.incident_id,
            "duplicate": is_duplicate,
            "warnings": [english for english, _czech in detection.remarks],
        }
        for detection, is_duplicate in receipt.detections
    ]
    echo = {"timestamp": receipt.timestamp or None, "received_at": message.received_at}
    return Status(200, {"message": message.pk, **echo, "alarms": taken})


@router.get("/railway/alarms", response=list[DetectionOut], auth=Bearer("incident.view"))
@paged
def list_railway_alarms(request: ApiRequest) -> QuerySet[Detection]:
    """Newest first."""
    return queries.detections(request.auth)


@router.get("/railway/schema.xsd", auth=None)
def railway_xml_schema(request: HttpRequest) -> HttpResponse:
    return HttpResponse(ddts.xml_schema(), content_type="application/xml")


@router.get("/railway/schema.json", auth=None)
def railway_json_schema(request: HttpRequest) -> HttpResponse:
    return JsonResponse(ddts.json_schema(), content_type="application/schema+json")
