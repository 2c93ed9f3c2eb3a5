"""Masters, base stations, keys, jobs, and the tests of the system."""

import base64

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from kopis.centre.warning import forms, queries
from kopis.centre.warning.actions.devices import jobs
from kopis.centre.warning.actions.network import keys
from kopis.centre.warning.actions.orders import system_tests
from kopis.centre.warning.models import (
    BaseStation,
    Job,
    Network,
    Schedule,
    SystemTest,
    Task,
    TestKind,
)
from kopis.centre.web import frame
from kopis.centre.web.pages import Request, action, done, download, go_to, page
from kopis.centre.web.paging import sheet_of
from kopis.geo.gazetteer import REGIONS

frame.menu(frame.Section.WARNING, "warning-network", _("Network"), "warning.view", 40)
frame.menu(frame.Section.WARNING, "warning-tests", _("Tests"), "warning.view", 50)


@page("warning.view")
def network(request: Request) -> HttpResponse:
    masters, stations = queries.masters(), BaseStation.objects.order_by("layer", "number")
    networks = Network.objects.within(request.user).order_by("region")
    context = {
        "networks": [
            (each, masters.filter(region=each.region), stations.filter(region=each.region))
            for each in networks
        ],
        "jobs": [
            (job, _progress(job)) for job in queries.jobs_of(request.user).select_related("author")[:20]
        ],
    }
    return render(request, "warning/network.html", context)


@page("warning.view")
def job(request: Request, job_id: int) -> HttpResponse:
    shown = _job(request, job_id)
    tasks = shown.tasks.select_related("device").order_by("-state", "id")
    return render(
        request,
        "warning/job.html",
        {"job": shown, "progress": _progress(shown), "sheet": sheet_of(request, tasks, 100)},
    )


@action("warning.test")
def retry_job(request: Request, job_id: int) -> HttpResponse:
    jobs.retry(_job(request, job_id), request.user)
    return done()


@action("warning.test")
def cancel_job(request: Request, job_id: int) -> HttpResponse:
    jobs.cancel(_job(request, job_id), request.user)
    return done()


@action("siren.keys")
def change_keys(request: Request, region: str) -> HttpResponse:
    return go_to(request, reverse("warning-job", args=[jobs.change_keys(region, request.user).pk]))


@action("siren.keys")
def download_keys(request: Request, region: str) -> HttpResponse:
    """The key file that `kopis kpps service keys` loads into a controller."""
    ring = keys.read_out(region, request.user)
    raw = (key for pair in (ring.primary, ring.backup) for key in (pair.from_centre, pair.to_centre))
    return download(b"".join(base64.b64encode(key) + b"\n" for key in raw), f"{region}.keys", "text/plain")


@page("warning.view")
def tests(request: Request) -> HttpResponse:
    regions = request.user.regions
    served = Network.objects.filter(region__in=regions).values_list("region", flat=True)
    region = next((code for code in (request.GET.get("region"), *served, *regions) if code in regions), "")
    schedules = {schedule.kind: vars(schedule) for schedule in Schedule.objects.filter(region=region)}
    sheet = sheet_of(
        request, SystemTest.objects.within(request.user).select_related("order").order_by("-due_at"), 30
    )
    context = {
        "sheet": sheet,
        "rows": [
            (test, REGIONS[test.region], queries.counts(test.order.deliveries.all()) if test.order else [])
            for test in sheet
        ],
        "region": region,
        "region_name": REGIONS.get(region),
        "regions": {code: REGIONS[code] for code in regions},
        "schedules": [forms.ScheduleForm(kind, initial=schedules.get(kind)) for kind in TestKind],
        "extra": forms.TestForm(),
    }
    return render(request, "warning/tests.html", context)


@action("warning.test")
def set_schedule(request: Request, region: str, kind: str) -> HttpResponse:
    if kind not in TestKind.values:
        raise Http404
    system_tests.set_schedule(
        region, kind, by=request.user, **forms.cleaned(forms.ScheduleForm(TestKind(kind), request.POST))
    )
    return done(str(_("Saved")))


@action("warning.test")
def plan_test(request: Request, region: str) -> HttpResponse:
    system_tests.plan(region, by=request.user, **forms.cleaned(forms.TestForm(request.POST)))
    return done()


@action("warning.test")
def cancel_test(request: Request, test_id: int) -> HttpResponse:
    system_tests.cancel(
        get_object_or_404(SystemTest, pk=test_id), request.POST.get("reason", ""), request.user
    )
    return done()


def _job(request: Request, job_id: int) -> Job:
    return get_object_or_404(queries.jobs_of(request.user), pk=job_id)


def _progress(job: Job) -> dict[str, int]:
    counts = queries.tally(job.tasks.all())
    failed = sum(counts[state] for state in jobs.FAILURES)
    return {
        "total": counts.total(),
        "done": counts[Task.State.DONE],
        "open": counts[Task.State.OPEN],
        "failed": failed,
    }
