"""All that was heard, sent and recorded."""

import re
from typing import Any

from django.db.models import Count, Q
from django.db.models.functions import ExtractYear
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from kopis.centre.core.rights import may
from kopis.centre.radio import queries
from kopis.centre.radio.actions import recordings
from kopis.centre.radio.forms import HeardFilter, TrafficFilter
from kopis.centre.radio.models import Recording
from kopis.centre.radio.retention import kept_until
from kopis.centre.web import frame
from kopis.centre.web.pages import Request, action, go_to, page
from kopis.centre.web.paging import sheet_of

frame.menu(frame.Section.RADIO, "radio-traffic", _("Traffic"), "radio.view", 20)


@page("radio.view")
def heard(request: Request) -> HttpResponse:
    form = HeardFilter(request)
    rows = queries.heard_by(request.user).filter(form.period("at"), form.equal("channel"))
    if typed := "".join((form.wanted("radio") or "").upper().split()):
        rows = rows.filter(Q(tones__startswith=typed) | Q(call_sign__startswith=f"{typed[:3]} {typed[3:]}"))
    sheet, may_listen = sheet_of(request, rows), may(request.user, "radio.listen")
    recorded = [(each, queries.recording_of(each) if may_listen else None) for each in sheet]
    return render(request, "radio/heard.html", {"form": form, "sheet": sheet, "rows": recorded})


@page("radio.view")
def sent(request: Request) -> HttpResponse:
    return render(request, "radio/sent.html", {"sheet": sheet_of(request, queries.calls_by(request.user))})


@page("radio.listen")
def recorded(request: Request) -> HttpResponse:
    form = TrafficFilter(request)
    own = Recording.objects.within(request.user).order_by("-started_at")
    sheet = sheet_of(request, own.filter(form.period("started_at"), form.equal("channel")))
    rows = [(recording, queries.heard_in(recording)) for recording in sheet]
    context = {"form": form, "sheet": sheet, "rows": rows, "old_years": _old_years(request)}
    return render(request, "radio/recordings.html", context)


@page("radio.listen")
def sound(request: Request, recording_id: int) -> HttpResponse:
    """A player can seek only if it may ask for a part."""
    recording = get_object_or_404(Recording.objects.within(request.user), pk=recording_id)
    content = recordings.content_of(recording)
    name = f"{timezone.localtime(recording.started_at):%Y-%m-%d-%H%M%S}.flac"
    headers = {"Accept-Ranges": "bytes", "Content-Disposition": f'inline; filename="{name}"'}
    asked = re.fullmatch("bytes=([0-9]{1,9})-([0-9]{0,9})", request.headers.get("Range", ""))
    if asked and (part := content[int(asked[1]) : int(asked[2] or len(content)) + 1]):
        headers["Content-Range"] = f"bytes {asked[1]}-{int(asked[1]) + len(part) - 1}/{len(content)}"
        return HttpResponse(part, "audio/flac", 206, headers=headers)
    return HttpResponse(content, "audio/flac", headers=headers)


@action("radio.manage")
def purge(request: Request, region: str, year: int) -> HttpResponse:
    recordings.purge_year(region, min(max(year, 2000), 2999), request.user)
    return go_to(request, reverse("radio-recordings"))


def _old_years(request: Request) -> list[dict[str, Any]]:
    if not may(request.user, "radio.manage"):
        return []
    today = timezone.localdate()
    last_free = next(year for year in range(today.year, 0, -1) if kept_until(year) < today)
    old = Recording.objects.within(request.user).filter(started_at__year__lte=last_free)
    years = old.values("region", year=ExtractYear("started_at")).annotate(count=Count("id"))
    return [dict(year) for year in years.order_by("year", "region")]
