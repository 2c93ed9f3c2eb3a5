from datetime import datetime
from typing import Annotated

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from ninja import Field, Router, Schema, Status
from pydantic import AwareDatetime

from kopis.centre.config import Region
from kopis.centre.warning import levels, queries
from kopis.centre.warning.actions.devices import jobs, steps
from kopis.centre.warning.actions.orders import system_tests
from kopis.centre.warning.models import Device, Job, Reading, SystemTest, TestKind
from kopis.centre.web.bearer import ApiRequest, Bearer
from kopis.centre.web.paging import paged
from kopis.protocols.jsvv import SensorState

router = Router(tags=["sirens"])


class DeviceOut(Schema):
    id: int
    name: str
    kind: str
    edition: int
    latitude: float
    longitude: float
    region: str
    network: str
    municipality: str
    place: str
    approximate: bool
    pocsag_address: int | None
    list_pages: bool
    dmr_address: int | None
    out_of_service: bool
    heard_at: datetime | None
    faults: list[str]
    settings: dict[str, object]

    @staticmethod
    def resolve_faults(device: Device) -> list[str]:
        return [fault.kind for fault in device.faults.all()]


class ReadingOut(Schema):
    sensor: int
    at: datetime
    value: float | None
    unit: str
    state: str

    @staticmethod
    def resolve_state(reading: Reading) -> str:
        return SensorState(reading.state).name.lower().replace("_", "-")


class JobIn(Schema):
    kind: Job.Kind
    devices: list[Annotated[int, Field(ge=1, lt=2**63)]] = Field([], max_length=20_000)
    region: Region | None = Field(None, description="All its devices. A change of keys needs it.")
    values: steps.Values = steps.Values()


class JobOut(Schema):
    id: int
    kind: str
    region: str
    created_at: datetime
    tasks: dict[str, int]

    @staticmethod
    def resolve_tasks(job: Job) -> dict[str, int]:
        return queries.tally(job.tasks.all())


class TestIn(Schema):
    region: Region
    kind: TestKind
    due_at: AwareDatetime | None = None
    languages: list[str] = []


class TestOut(Schema):
    id: int
    region: str
    kind: str
    due_at: datetime
    state: str
    warning: int | None = Field(alias="order_id")


class CancelIn(Schema):
    reason: str = ""


@router.get("/sirens", response=list[DeviceOut], auth=Bearer("warning.view"))
@paged
def list_sirens(request: ApiRequest) -> QuerySet[Device]:
    """Devices of every kind."""
    return levels.devices_of(request.auth).prefetch_related("faults").order_by("id")


@router.get("/sirens/{device_id}/readings", response=list[ReadingOut], auth=Bearer("warning.view"))
@paged
def list_readings(request: ApiRequest, device_id: int) -> QuerySet[Reading]:
    """Newest first."""
    return get_object_or_404(levels.devices_of(request.auth), pk=device_id).readings.order_by("-at", "-id")


@router.post("/siren-jobs", response={201: list[JobOut]}, auth=Bearer("warning.test"))
def start_job(request: ApiRequest, wanted: JobIn) -> Status[list[Job]]:
    """Reads or sets controllers over layer 2. There is one job for each region."""
    if wanted.kind == Job.Kind.KEYS and wanted.region:
        return Status(201, [jobs.change_keys(wanted.region, request.auth)])
    devices = Device.objects.filter(pk__in=wanted.devices) | Device.objects.filter(region=wanted.region)
    return Status(201, jobs.start(wanted.kind, devices, request.auth, wanted.values))


@router.get("/siren-jobs/{job_id}", response=JobOut, auth=Bearer("warning.view"))
def get_job(request: ApiRequest, job_id: int) -> Job:
    return get_object_or_404(queries.jobs_of(request.auth), pk=job_id)


@router.get("/siren-tests", response=list[TestOut], auth=Bearer("warning.view"))
@paged
def list_tests(request: ApiRequest) -> QuerySet[SystemTest]:
    return SystemTest.objects.within(request.auth).order_by("-due_at")


@router.post("/siren-tests", response={201: TestOut}, auth=Bearer("warning.test"))
def plan_test(request: ApiRequest, wanted: TestIn) -> Status[SystemTest]:
    """Without `due_at`, a silent test starts now, and an acoustic one after its notice."""
    return Status(
        201, system_tests.plan(wanted.region, wanted.kind, wanted.due_at, request.auth, wanted.languages)
    )


@router.post("/siren-tests/{test_id}/cancel", response=TestOut, auth=Bearer("warning.test"))
def cancel_test(request: ApiRequest, test_id: int, why: CancelIn) -> SystemTest:
    system_tests.cancel(test := get_object_or_404(SystemTest, pk=test_id), why.reason, request.auth)
    return test
