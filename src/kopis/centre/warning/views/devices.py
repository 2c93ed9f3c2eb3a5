"""The state and history of devices, and what is done to them from afar."""

from datetime import UTC, datetime, timedelta
from typing import Any

from django.db.models import Case, Count, Exists, OuterRef, Q, QuerySet, When
from django.http import HttpResponse, JsonResponse, QueryDict
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.gzip import gzip_page

from kopis.centre.core.errors import Refused
from kopis.centre.core.models import JournalEntry, User
from kopis.centre.core.rights import may
from kopis.centre.core.subjects import subject_of
from kopis.centre.desks import actions as desks
from kopis.centre.warning import forms, levels, wording
from kopis.centre.warning.actions.devices import jobs, sensors, unknowns
from kopis.centre.warning.models import Crossing, Device, Fault, Job, Reading
from kopis.centre.warning.views.plots import plot_of
from kopis.centre.web import frame
from kopis.centre.web.pages import Request, action, done, go_to, page
from kopis.centre.web.paging import sheet_of

frame.menu(frame.Section.WARNING, "warning-devices", gettext_lazy("Devices"), "warning.view", 30)

_PLOT_DAYS = (1, 7, 31, 365)


@page("warning.view")
def index(request: Request) -> HttpResponse:
    own = levels.devices_of(request.user)
    by_kind = (
        Fault.objects.filter(device__in=own.values("pk"))
        .values_list("kind")
        .annotate(Count("id"))
        .order_by("kind")
    )
    devices = (
        _filtered(request.GET, request.user).prefetch_related("faults").order_by("-has_fault", "name", "id")
    )
    context = {
        "filter": forms.DeviceFilter(request.GET),
        "sheet": sheet_of(request, devices, 100),
        "total": own.count(),
        "fault_counts": [(kind, wording.FAULTS[kind], count) for kind, count in by_kind],
        "jobs": _job_forms(request.user),
    }
    return render(request, "warning/devices.html", context)


@gzip_page
@page("warning.view")
def points(request: Request) -> HttpResponse:
    rows = _filtered(request.GET, request.user).values_list(
        "pk", "latitude", "longitude", "name", "faulty", "has_fault", "heard_at", "is_status_ignored"
    )
    devices = [
        [
            *row,
            "faulty" if faulty else "impaired" if has_fault else "good" if heard and not blind else "unknown",
        ]
        for *row, faulty, has_fault, heard, blind in rows
    ]
    looks = {
        "faulty": ["danger", _("may not sound")],
        "impaired": ["warn", _("has a fault")],
        "good": ["plain", _("in order")],
        "unknown": ["", _("unknown")],
    }
    return JsonResponse({"devices": devices, "looks": looks})


@page("warning.view")
def show(request: Request, device_id: int) -> HttpResponse:
    device = get_object_or_404(_with_health(request.user), pk=device_id)
    log = device.tasks.filter(job__kind=Job.Kind.READ_LOG).exclude(found=[]).select_related("job").last()
    context = {
        **_with_plots(request, device),
        "history": JournalEntry.objects.filter(subject=subject_of(device)).order_by("-id")[:100],
        "deliveries": device.deliveries.select_related("warning").order_by("-id")[:30],
        "tasks": device.tasks.select_related("job").order_by("-id")[:5],
        "log": log,
        "records": [_worded(record) for record in log.found] if log else [],
        "settings": forms.described(device),
        "jobs": _job_forms(request.user) if device.dmr_address else [],
    }
    return render(request, "warning/device.html", context)


@action("warning.test")
def start_job(request: Request, device_id: int | None = None) -> HttpResponse:
    """For one device, or for all that the list's filter matches."""
    kind = request.POST.get("job", "")
    if kind not in Job.Kind.values:
        raise Refused(_("Fill in the form."))
    values = forms.JobValues(kind, request.POST).values()
    devices = Device.objects.filter(pk=device_id) if device_id else _filtered(request.GET, request.user)
    started = jobs.start(kind, devices, request.user, values)
    return done() if device_id else go_to(request, reverse("warning-job", args=[started[0].pk]))


@page("desk.work")
def sensor_work(request: Request, work_id: int) -> HttpResponse:
    crossing = _crossing(request, work_id)
    context = {
        **_with_plots(request, crossing.device),
        "work": crossing.work,
        "is_held": crossing.work.is_held_by(request.user),
    }
    return render(request, "warning/crossing.html", context)


@action("desk.work")
def finish_work(request: Request, work_id: int) -> HttpResponse:
    crossing = _crossing(request, work_id)
    if "incident" in request.POST:
        return go_to(request, reverse("incident", args=[sensors.open_incident(crossing, request.user).pk]))
    desks.finish(crossing.work, request.user)
    return go_to(request, reverse("home"))


def _crossing(request: Request, work_id: int) -> Crossing:
    return get_object_or_404(Crossing.objects.within(request.user), work=work_id)


def _with_health(user: User) -> QuerySet[Any]:
    return levels.devices_of(user).annotate(
        has_fault=Exists(Fault.objects.filter(device=OuterRef("pk"))),
        is_status_ignored=Case(When(unknowns.STATUS_IS_IGNORED, then=True), default=False),
    )


def _filtered(query: QueryDict, user: User) -> QuerySet[Any]:
    if not (form := forms.DeviceFilter(query)).is_valid():
        raise Refused(_("Fill in the form."))
    wanted = form.cleaned_data
    devices = _with_health(user)
    if text := wanted["text"]:
        number = int(text) if text.isdecimal() and len(text) < 9 else -1
        is_named = Q(name__icontains=text) | Q(place__icontains=text)
        devices = devices.filter(is_named | Q(pocsag_address=number) | Q(dmr_address=number))
    exact = {"kind": wanted["kind"], "faults__kind": wanted["fault"]}
    return devices.filter(**{name: value for name, value in exact.items() if value})


def _job_forms(user: User) -> list[forms.JobValues]:
    kinds = (kind for kind in Job.Kind if kind != Job.Kind.KEYS and may(user, jobs.right_for(kind)))
    return [forms.JobValues(kind) for kind in kinds]


def _with_plots(request: Request, device: Device) -> dict[str, Any]:
    days = next((days for days in _PLOT_DAYS if str(days) == request.GET.get("days")), _PLOT_DAYS[0])
    recent = Reading.objects.filter(device=device, at__gt=timezone.now() - timedelta(days=days)).order_by(
        "at"
    )
    plots = [(last, plot_of(recent.filter(sensor=last.sensor))) for last in sensors.latest(device)]
    return {"device": device, "plots": plots, "days": days, "spans": _PLOT_DAYS}


def _worded(record: dict[str, Any]) -> dict[str, Any]:
    return record | {
        "at": datetime.fromtimestamp(record["at"], UTC),
        "order": wording.title_of(record["order"]) if record["order"] else _("An automatic report"),
        "way": wording.WAYS[record["way"]] if record["order"] else "",
    }
