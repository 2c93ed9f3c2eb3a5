from datetime import datetime

from django.db.models import Prefetch, QuerySet
from ninja import Router, Schema

from kopis.centre.callers.models import Tie
from kopis.centre.callers.queries import fix_to_take_over
from kopis.centre.desks import queries
from kopis.centre.desks.models import Work
from kopis.centre.incidents.models import Incident
from kopis.centre.web.bearer import ApiRequest, Bearer
from kopis.centre.web.paging import paged
from kopis.centre.web.schemas import Inline

router = Router(tags=["incidents"])


class WorkOut(Schema):
    id: int
    kind: str
    state: Inline[Work.State]
    number: str | None
    region: str | None
    incident_id: int | None
    latitude: float | None
    longitude: float | None
    queued_at: datetime

    @staticmethod
    def resolve_number(work: Work) -> str | None:
        whose = work.caller or work.incident
        return (whose and whose.number) or None

    @staticmethod
    def resolve_region(work: Work) -> str | None:
        return work.region or None

    @staticmethod
    def resolve_incident_id(work: Work) -> int | None:
        return incident.pk if (incident := _incident_of(work)) else None

    @staticmethod
    def resolve_latitude(work: Work) -> float | None:
        return _position_of(work)[0]

    @staticmethod
    def resolve_longitude(work: Work) -> float | None:
        return _position_of(work)[1]


@router.get("/work", response=list[WorkOut], auth=Bearer("desk.work"))
@paged
def list_work(request: ApiRequest) -> QuerySet[Work]:
    """What waits or is on offer, oldest first. Its position is its incident's, or else its caller's."""
    ties = Prefetch("contact__ties", Tie.objects.filter(frozen_at=None).select_related("incident"))
    work = queries.takeable_by(request.auth).select_related("contact", "missed", "incident")
    return work.prefetch_related(ties, "contact__fixes", "missed__fixes")


def _incident_of(work: Work) -> Incident | None:
    return next((tie.incident for tie in work.contact.ties.all()), None) if work.contact else work.incident


def _position_of(work: Work) -> tuple[float, float] | tuple[None, None]:
    if (incident := _incident_of(work)) and incident.position:
        return incident.position
    fix = fix_to_take_over(list(work.caller.fixes.all())) if work.caller else None
    return (fix.latitude, fix.longitude) if fix else (None, None)
