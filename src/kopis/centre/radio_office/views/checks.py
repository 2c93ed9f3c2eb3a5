"""The day's checklist, and its schedule."""

from datetime import timedelta
from itertools import groupby

from django.http import HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from kopis.centre.radio.forms import FORM
from kopis.centre.radio_office import forms as own
from kopis.centre.radio_office import queries
from kopis.centre.radio_office.actions import checks
from kopis.centre.radio_office.models import Check
from kopis.centre.radio_office.models.checks import Outcome
from kopis.centre.radio_office.views.records import edit, own_row
from kopis.centre.web import frame
from kopis.centre.web.editing import posted
from kopis.centre.web.pages import Request, action, done, page

frame.menu(frame.Section.RADIO, "radio-checks", _("Daily checks"), "radio.view", 40)


@page("radio.view")
def checklist(request: Request) -> HttpResponse:
    today, asked = timezone.localdate(), own.DayForm(request.GET)
    day = min(asked.cleaned_data["day"], today) if asked.is_valid() else today
    rows = queries.checklist(request.user, day)
    context = {
        "day": day,
        "is_today": day == today,
        "before": day - timedelta(days=1),
        "after": day + timedelta(days=1),
        "groups": [(ends, list(alike)) for ends, alike in groupby(rows, lambda row: row.check.ends)],
        "made": sum(row.result is not None for row in rows),
        "total": len(rows),
        "outcomes": Outcome.choices,
    }
    return render(request, "radio_office/checklist.html", context)


@action("radio.write_logs")
def tick(request: Request, key: int) -> HttpResponse:
    checks.tick(
        own_row(request, Check, key),
        request.POST.get("outcome", ""),
        request.POST.get("note", ""),
        request.user,
    )
    return done()


@page("radio.view")
def schedule(request: Request) -> HttpResponse:
    rows = Check.objects.within(request.user).filter(removed_on=None)
    return render(request, "radio_office/schedule.html", {"checks": rows})


@page("radio.manage", FORM)
def edit_check(request: Request, key: int | None = None) -> HttpResponse:
    form = own.CheckForm(posted(request), request.user, own_row(request, Check, key))
    return edit(request, form, checks.save_check, _("Daily check"), "radio-schedule")


@action("radio.manage")
def remove_check(request: Request, key: int) -> HttpResponse:
    checks.remove_check(own_row(request, Check, key), request.user)
    return done()
