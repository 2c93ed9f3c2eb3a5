from datetime import datetime
from typing import Literal

from django.db.models import QuerySet
from django.http import HttpResponse
from ninja import Field, Router, Schema

from kopis.centre.callers.models import AmlReport
from kopis.centre.sms import queries
from kopis.centre.sms.actions import routing
from kopis.centre.sms.models import Message
from kopis.centre.web.bearer import ApiRequest, Bearer
from kopis.centre.web.paging import paged
from kopis.protocols.sms import normal_number

router = Router(tags=["sms"])


class MessageOut(Schema):
    id: int
    conversation_id: int | None = Field(alias="contact_id")
    direction: Literal["in", "out"]
    number: str
    service_number: str
    operator: str
    text: str
    complete: bool
    has_late_parts: bool
    state: str
    at: datetime
    sent_at: datetime | None
    delivered_at: datetime | None


@router.get("/sms/messages", response=list[MessageOut], auth=Bearer("sms.view_all"))
@paged
def list_messages(
    request: ApiRequest, direction: Literal["in", "out"] | None = None, number: str | None = None
) -> QuerySet[Message]:
    """Oldest first. A text is listed once all its parts have come, or the wait for them is over."""
    messages = queries.visible_messages(request.auth)
    if direction:
        messages = messages.filter(direction=direction)
    if number:
        messages = messages.filter(number=normal_number(number))
    return messages.order_by("id")


_LONGEST_FORM = 16_384


@router.post("/aml", response={200: None, 413: None}, auth=Bearer("aml.submit"), tags=["location"])
def submit_aml(request: ApiRequest) -> HttpResponse:
    """A phone's position, as the URL-encoded form of AML over HTTPS. An unusable one is stored too."""
    if len(request.body) > _LONGEST_FORM:
        return HttpResponse(f"the form is longer than {_LONGEST_FORM:,} bytes", "text/plain", 413)
    routing.take_aml(AmlReport.Carrier.HTTPS, request.body)
    return HttpResponse()
