from datetime import datetime

from django.db.models import QuerySet
from ninja import Router, Schema

from kopis.centre.core.rest import ApiRequest, Bearer, paged
from kopis.centre.radio.models import Heard

router = Router(tags=["radio"])


class StatusOut(Schema):
    id: int
    at: datetime
    region: str
    code: str
    call_sign: str | None
    status: str
    activities: list[str]
    unit_id: int | None

    @staticmethod
    def resolve_call_sign(heard: Heard) -> str | None:
        return heard.call_sign or None


@router.get("/radio/statuses", response=list[StatusOut], auth=Bearer("radio.view"))
@paged
def list_statuses(request: ApiRequest) -> QuerySet[Heard]:
    """Newest first, from unregistered radios too. Two `activities` mean that the kind of radio is unknown."""
    return Heard.objects.within(request.auth).exclude(status="").order_by("-id")
