from datetime import datetime
from typing import Annotated

from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from ninja import Field, Query, Router, Schema

from kopis.centre.core import alarms
from kopis.centre.core.models import Alarm, JournalEntry
from kopis.centre.operations import metrics
from kopis.centre.runtime.models import Link
from kopis.centre.web.bearer import ApiRequest, Bearer
from kopis.centre.web.paging import paged
from kopis.centre.web.schemas import JournalEntryOut, Worded

router = Router(tags=["system"])


_Key = Annotated[int, Field(ge=0, lt=2**63)]


class AlarmOut(Worded):
    id: int
    kind: str
    region: str
    raised_at: datetime
    acknowledged_at: datetime | None
    cleared_at: datetime | None


class LinkOut(Schema):
    name: str
    node: str
    state: str
    detail: str
    alive_at: datetime | None


@router.get("/alarms", response=list[AlarmOut], auth=Bearer("alarm.view"))
@paged
def list_alarms(request: ApiRequest, active: bool = True) -> QuerySet[Alarm]:
    """The active technical alarms; with `active=false`, the cleared ones."""
    return Alarm.objects.within(request.auth).filter(cleared_at__isnull=active).order_by("-id")


@router.post("/alarms/{alarm_id}/acknowledge", response=AlarmOut, auth=Bearer("alarm.acknowledge"))
def acknowledge_alarm(request: ApiRequest, alarm_id: int) -> Alarm:
    alarm = get_object_or_404(Alarm, pk=alarm_id)
    alarms.acknowledge(alarm, request.auth)
    return alarm


@router.get("/links", response=list[LinkOut], auth=Bearer("alarm.view"))
@paged
def list_links(request: ApiRequest) -> QuerySet[Link]:
    return Link.objects.within(request.auth).order_by("name", "node")


@router.get("/journal", response=list[JournalEntryOut], auth=Bearer("journal.view"))
@paged
def list_journal(request: ApiRequest, after: Query[_Key | None] = None) -> QuerySet[JournalEntry]:
    """Newest first. With `after`, the entries of a higher id, oldest first."""
    entries = JournalEntry.objects.within(request.auth)
    return entries.order_by("-id") if after is None else entries.filter(pk__gt=after).order_by("id")


@router.get("/metrics", auth=Bearer("metrics.view"), tags=["operations"])
def read_metrics(request: ApiRequest) -> HttpResponse:
    """This node's figures and the centre's queues, in Prometheus's text format."""
    return HttpResponse(metrics.exposition(), content_type="text/plain; version=0.0.4; charset=utf-8")
