from datetime import UTC, datetime
from typing import Any
from uuid import UUID

from django.conf import settings
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404
from django.utils.cache import get_conditional_response, set_response_etag
from ninja import Field, Router, Schema

from kopis.centre.cap import actions, queries
from kopis.centre.cap.models import Hazard
from kopis.centre.cap.parameters import PUBLIC_FEED, SENDER_NAME
from kopis.centre.web import limits
from kopis.centre.web.bearer import ApiRequest, Bearer
from kopis.centre.web.paging import paged
from kopis.protocols import cap

router = Router(tags=["cap"])
limits.queue_posts("/api/v1/cap/alerts", cap.MOST_BYTES)

_XML = {"application/cap+xml": {"schema": {"type": "string"}}}
_NEVER = datetime(1970, 1, 1, tzinfo=UTC)


class _UnlessPublic(Bearer):
    def __call__(self, request: HttpRequest) -> Any:
        return PUBLIC_FEED.get() or super().__call__(request)


class AlertReceiptOut(Schema):
    message: int
    identifier: str
    duplicate: bool
    outdated: bool = Field(description="Its update or cancellation was here first.")
    new: int
    unchanged: int
    expired: int
    ended: int
    warnings: list[str] = Field(description="What had to be left out or put right.")


class HazardOut(Schema):
    id: int
    sender: str = Field(alias="message.sender")
    identifier: str = Field(alias="message.identifier")
    status: str = Field(alias="message.status")
    severity: str
    texts: dict[str, dict[str, str]]
    region: str
    orps: list[str]
    area: dict[str, Any] | None
    onset: datetime
    expires: datetime | None
    acknowledged_at: datetime | None
    ended_at: datetime | None
    ending: str

    @staticmethod
    def resolve_acknowledged_at(hazard: Hazard, context: dict[str, Any]) -> datetime | None:
        return queries.as_seen_by(context["request"].auth, [hazard])[0].acknowledged_at


class DraftOut(Schema):
    id: int
    state: str


@router.post(
    "/cap/alerts",
    response=AlertReceiptOut,
    auth=Bearer("cap.submit"),
    openapi_extra={"requestBody": {"required": True, "content": _XML}},
)
def post_alert(request: ApiRequest) -> actions.Receipt:
    """One CAP message. One that can't be read is kept too, and answered with 422."""
    return actions.receive(request.read(cap.MOST_BYTES + 1), request.auth.username, request.auth)


@router.get("/cap/alerts", response=list[HazardOut], auth=Bearer("cap.view"))
@paged
def list_alerts(request: ApiRequest, ended: bool = False) -> QuerySet[Hazard]:
    """The warnings in force, or those that have ended; one item for each region. Newest first."""
    return queries.hazards(request.auth, ended_at__isnull=not ended)


@router.post("/cap/alerts/{int:hazard_id}/acknowledge", response=HazardOut, auth=Bearer("cap.acknowledge"))
def acknowledge_alert(request: ApiRequest, hazard_id: int) -> Hazard:
    hazard = get_object_or_404(queries.hazards(request.auth, pk=hazard_id))
    actions.acknowledge([hazard], request.auth)
    return hazard


@router.post("/cap/alerts/{int:hazard_id}/draft", response=DraftOut, auth=Bearer("warning.send"))
def draft_from_alert(request: ApiRequest, hazard_id: int) -> object:
    """Makes a draft of a public warning. Nothing sounds."""
    return actions.draft_warning(get_object_or_404(queries.hazards(request.auth, pk=hazard_id)), request.auth)


@router.get("/cap/feed", auth=_UnlessPublic("cap.view"))
def cap_feed(request: HttpRequest) -> HttpResponseBase:
    """The centre's own warnings of the last 48 hours, in Atom. It needs no token if it is made public."""
    url = f"{settings.KOPIS.url}/api/v1/cap"
    entries = [
        cap.Entry(f"{url}/messages/{one}", one.title, one.summary, one.sent) for one in queries.in_feed()
    ]
    updated = queries.published().values_list("sent", flat=True).first() or _NEVER
    feed = cap.write_feed(f"{url}/feed", SENDER_NAME.get(), updated, entries)
    return _conditional(request, feed, "application/atom+xml")


@router.get("/cap/messages/{identifier}", auth=_UnlessPublic("cap.view"))
def cap_message(request: HttpRequest, identifier: UUID) -> HttpResponseBase:
    body = get_object_or_404(queries.published(), identifier=identifier).body
    return _conditional(request, body.encode(), "application/cap+xml")


def _conditional(request: HttpRequest, body: bytes, kind: str) -> HttpResponseBase:
    response = HttpResponse(body, f"{kind}; charset=utf-8", headers={"Cache-Control": "no-cache"})
    set_response_etag(response)
    return get_conditional_response(request, etag=response["ETag"], response=response) or response
