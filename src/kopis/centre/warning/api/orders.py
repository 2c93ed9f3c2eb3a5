from datetime import datetime
from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from ninja import Field, Router, Schema, Status

from kopis.centre.core.outage import Cause
from kopis.centre.incidents import queries as incidents
from kopis.centre.residents.queries import proofs_for
from kopis.centre.warning import actions, queries
from kopis.centre.warning.kept import KeptStop, OnAir, Wish
from kopis.centre.warning.models import Delivery, PublicWarning, Purpose
from kopis.centre.warning.planning.preview import preview
from kopis.centre.warning.request import Request
from kopis.centre.web.bearer import ApiRequest, Bearer, idempotency_key
from kopis.centre.web.paging import paged

router = Router(tags=["warnings"])


class WarningIn(Request):
    incident: int | None = Field(None, ge=1, lt=2**63)


class WarningOut(Schema):
    id: int
    state: str
    purpose: str
    title: str
    order: str = Field(alias="words")
    sirens: int
    regions: list[str]
    where: str
    in_force: bool = Field(alias="is_in_force")
    air_time: float
    incident: int | None = Field(alias="incident_id")
    created_at: datetime
    released_at: datetime | None
    ended_at: datetime | None

    @staticmethod
    def resolve_title(warning: PublicWarning) -> str:
        return str(warning)


class WarningInFull(WarningOut):
    request: dict[str, Any]
    deliveries: dict[str, int]
    residents: dict[str, int] = Field(description="Its messages to residents and loudspeakers, by state.")
    parts: list[int] = Field(description="Orders that go with it, such as its panel text.")

    @staticmethod
    def resolve_residents(warning: PublicWarning) -> dict[str, int]:
        return next((proof.states for proof in proofs_for(warning)), {}) if warning.is_public else {}

    @staticmethod
    def resolve_parts(warning: PublicWarning) -> list[int]:
        return [part.pk for part in warning.parts.all()]

    @staticmethod
    def resolve_deliveries(warning: PublicWarning, context: dict[str, ApiRequest]) -> dict[str, int]:
        return queries.tally(queries.deliveries_of(warning, context["request"].auth))


class PreviewOut(Schema):
    sirens: int
    people: int
    air_time: float
    needs_approval: bool
    devices: list[int] = Field(alias="selected")
    faulty: list[int]
    unable: list[int] = Field(alias="plan.unable")
    late: list[int] = Field(description="These will not begin within 60 s.")
    starts_in: float = Field(
        description="Seconds until the last device begins, after what is queued or sounds."
    )
    busy: list[int] = Field(alias="occupied", description="These will first finish another order.")
    spared: list[int] = Field(description="A test leaves these out, since they are busy.")
    in_part: list[int]
    without_mains: list[int]
    pagers: int
    residents: int = Field(alias="reach.residents")
    residents_parts: int = Field(alias="reach.parts", description="The parts of texts that they take in all.")
    residents_seconds: float = Field(alias="reach.seconds")
    loudspeakers: list[str] = Field(alias="reach.loudspeakers")
    blocked: dict[int, datetime]
    left_out: int = Field(alias="choice.left_out")


class DeliveryOut(Schema):
    device: int = Field(alias="device_id")
    name: str = Field(alias="device.name")
    state: str
    reason: str
    in_part: bool
    stopped_by: int | None = Field(alias="stopped_by_id")
    ended_at: datetime | None
    sent_at: datetime | None
    settled_at: datetime | None
    blocked_until: datetime | None


class KeptStopOut(Schema):
    """A STOP that the database has not taken. The node holds the warning back, and stores it later."""

    detail: str
    cause: Cause = Field(alias="record.cause")
    on_air: OnAir
    devices: int
    devices_called: int
    survives_restart: bool = Field(alias="is_on_disk")

    @staticmethod
    def resolve_detail(stop: KeptStop) -> str:
        return str(stop)

    @staticmethod
    def resolve_devices(stop: KeptStop) -> int:
        return len(stop.record.devices)

    @staticmethod
    def resolve_devices_called(stop: KeptStop) -> int:
        return len(stop.called)


class OverrideIn(Schema):
    reason: str


@router.post("/warnings", response={201: WarningInFull, 202: KeptStopOut}, auth=Bearer("warning.stop"))
def send(request: ApiRequest, wanted: WarningIn) -> Status[Any]:
    """A retry with the same `Idempotency-Key` header, or within 20 s, gets the same order back."""
    key = idempotency_key(request)
    incident = (
        get_object_or_404(incidents.visible_to(request.auth), pk=wanted.incident) if wanted.incident else None
    )
    if Purpose.of(wanted.main_order()) is Purpose.STOP and not (wanted.panel_text or wanted.pager_text):
        wish = Wish(request=wanted, key=key, incident=wanted.incident)
        stopped = actions.keeping.give(wish, request.auth)
        return Status(202, stopped) if isinstance(stopped, KeptStop) else Status(201, stopped.order)
    return Status(201, actions.send(wanted, request.auth, key=key, incident=incident))


@router.post("/warnings/preview", response=PreviewOut, auth=Bearer("warning.send"))
def preview_warning(request: ApiRequest, wanted: WarningIn) -> object:
    """Sends nothing."""
    return preview(wanted, request.auth)


@router.get("/warnings", response=list[WarningOut], auth=Bearer("warning.view"))
@paged
def list_warnings(request: ApiRequest) -> QuerySet[PublicWarning]:
    """Every order, newest first."""
    return queries.visible_to(request.auth)


@router.get("/warnings/{warning_id}", response=WarningInFull, auth=Bearer("warning.view"))
def get_warning(request: ApiRequest, warning_id: int) -> PublicWarning:
    return get_object_or_404(queries.visible_to(request.auth), pk=warning_id)


@router.get("/warnings/{warning_id}/deliveries", response=list[DeliveryOut], auth=Bearer("warning.view"))
@paged
def list_deliveries(request: ApiRequest, warning_id: int) -> QuerySet[Delivery]:
    deliveries = queries.deliveries_of(get_warning(request, warning_id), request.auth)
    return deliveries.select_related("device").order_by("device")


@router.post("/warnings/{warning_id}/approve", response=WarningInFull, auth=Bearer("warning.approve"))
def approve(request: ApiRequest, warning_id: int) -> PublicWarning:
    actions.approve(warning := _any(warning_id), request.auth)
    return warning


@router.post("/warnings/{warning_id}/override", response=WarningInFull, auth=Bearer("warning.send"))
def override(request: ApiRequest, warning_id: int, why: OverrideIn) -> PublicWarning:
    """Sends it without a second person, and raises an alarm."""
    actions.override(warning := _any(warning_id), why.reason, request.auth)
    return warning


@router.post(
    "/warnings/{warning_id}/stop",
    response={200: WarningInFull, 202: KeptStopOut},
    auth=Bearer("warning.stop"),
)
def stop(request: ApiRequest, warning_id: int, reset: bool = False) -> Status[Any]:
    """Answers with the STOP; or with the warning itself, if no device needs one."""
    warning = get_warning(request, warning_id)
    stopped = actions.keeping.give(Wish(warning=warning.pk, reset=reset), request.auth)
    if isinstance(stopped, KeptStop):
        return Status(202, stopped)
    return Status(200, stopped.order or get_warning(request, warning_id))


@router.post("/warnings/{warning_id}/end", response=WarningInFull, auth=Bearer("warning.send"))
def end(request: ApiRequest, warning_id: int) -> PublicWarning:
    """Answers with the "end of warning" that it sends."""
    return actions.end(_any(warning_id), request.auth)


@router.post("/warnings/{warning_id}/resend", response=WarningInFull, auth=Bearer("warning.test"))
def resend(request: ApiRequest, warning_id: int) -> PublicWarning:
    """To the devices where it failed."""
    actions.resend(warning := get_warning(request, warning_id), request.auth)
    return warning


def _any(warning_id: int) -> PublicWarning:
    """For actions that need the whole warning within the territory, and say so."""
    return get_object_or_404(PublicWarning, pk=warning_id)
