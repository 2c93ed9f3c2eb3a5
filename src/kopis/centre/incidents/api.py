from datetime import datetime

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from ninja import Router, Schema

from kopis.centre.core.models import JournalEntry
from kopis.centre.incidents import queries
from kopis.centre.incidents.models import Incident
from kopis.centre.web.bearer import ApiRequest, Bearer
from kopis.centre.web.paging import paged
from kopis.centre.web.schemas import JournalEntryOut

router = Router(tags=["incidents"], auth=Bearer("incident.view"))


class IncidentOut(Schema):
    id: int
    source: str
    region: str | None
    outcome: str
    type: str | None
    subtype: str | None
    description: str
    place: str
    address: str
    latitude: float | None
    longitude: float | None
    services: list[str]
    opened_at: datetime
    saved_at: datetime | None
    closed_at: datetime | None

    @staticmethod
    def resolve_region(incident: Incident) -> str | None:
        return incident.region or None

    @staticmethod
    def resolve_type(incident: Incident) -> str | None:
        return incident.type.code if incident.type else None

    @staticmethod
    def resolve_subtype(incident: Incident) -> str | None:
        return incident.subtype.code if incident.subtype else None


@router.get("/incidents", response=list[IncidentOut])
@paged
def list_incidents(request: ApiRequest) -> QuerySet[Incident]:
    """Newest first."""
    return queries.visible_to(request.auth)


@router.get("/incidents/{incident_id}/timeline", response=list[JournalEntryOut])
@paged
def incident_timeline(request: ApiRequest, incident_id: int) -> QuerySet[JournalEntry]:
    """Oldest first."""
    return queries.timeline(get_object_or_404(queries.visible_to(request.auth), pk=incident_id))
