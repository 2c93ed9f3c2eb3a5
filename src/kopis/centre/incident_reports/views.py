from datetime import datetime
from typing import Any

from django.db import transaction
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _

from kopis.centre.core.rights import may
from kopis.centre.incident_reports import actions, queries
from kopis.centre.incident_reports.forms import LABELS, ReportForm
from kopis.centre.incident_reports.models import Report
from kopis.centre.incident_reports.queries import Sheet
from kopis.centre.incidents.models import Incident
from kopis.centre.incidents.queries import timeline, visible_to
from kopis.centre.web import frame
from kopis.centre.web.editing import WITH_POST, form_page, posted
from kopis.centre.web.pages import Request, action, go_to, page
from kopis.centre.web.paging import sheet_of

_ON_THE_REPORT = ("incident.noted", "incident.level", "radio.distress", "zone.set", "unit.redirected")

frame.menu(frame.Section.REPORTS, "reports-due", _("Reports due"), "incident.view", 15)


@page("incident.view")
def due(request: Request) -> HttpResponse:
    incidents = sheet_of(request, queries.with_unsigned(request.user))
    owed = [one for one in queries.sheets_for(incidents.rows) if one.is_over and not one.report.signed_at]
    return render(request, "incident_reports/due.html", {"sheet": incidents, "owed": owed})


@frame.panel("incident-reports", "incident_reports/_reports.html", "incident.view")
def _reports(request: Request, incident: Incident) -> dict[str, Any]:
    has_ended = incident.record_number and incident.assignments.exclude(released_at=None).exists()
    return {"sheets": queries.sheets_of(incident) if has_ended else []}


@page("incident.view")
def show(request: Request, incident_id: int, unit_id: int) -> HttpResponse:
    incident = get_object_or_404(visible_to(request.user), pk=incident_id)
    sheet = _among(sheets := queries.sheets_of(incident), unit_id)
    facts = sheet.report.signed_facts or queries.facts_of(sheet, sheets)
    counted = [one.report for one in sheets] if sheet.report.is_main else [sheet.report]
    entries = timeline(incident).filter(kind__in=_ON_THE_REPORT)
    context = {
        "incident": incident,
        "sheet": sheet,
        "report": sheet.report,
        "facts": facts,
        "type": facts["type"].get(get_language(), facts["type"]["cs"]),
        "level": Incident.Level(facts["level"]).label,
        "is_false_alarm": facts["outcome"] == Incident.Outcome.FALSE_ALARM,
        "opened_at": datetime.fromisoformat(facts["opened_at"]),
        "labels": LABELS.values(),
        "trips": [
            (trip, [at and datetime.fromisoformat(at) for at in trip["times"]]) for trip in facts["trips"]
        ],
        "counts": [(one, [getattr(one, name) for name in Report.COUNTS]) for one in counted],
        "entries": entries.filter(at__lte=sheet.report.signed_at) if sheet.report.signed_at else entries,
        "may_write": may(request.user, "report.write", incident.territory),
    }
    return render(request, "incident_reports/report.html", context)


@page("report.write", WITH_POST)
def edit(request: Request, incident_id: int, unit_id: int) -> HttpResponse:
    incident = get_object_or_404(visible_to(request.user), pk=incident_id)
    back = reverse("report", args=[incident_id, unit_id])

    def submit(form: ReportForm) -> str:
        actions.save(incident, unit_id, *form.changes(), request.user)
        return back

    def answer(sheet: Sheet) -> HttpResponse:
        form, heading = ReportForm(posted(request), sheet), f"{sheet.report}: {incident}"
        return form_page(request, form, submit, "incident_reports/edit.html", heading=heading, back=back)

    if request.method != "POST":
        return answer(_among(queries.sheets_of(incident), unit_id))
    with transaction.atomic():  # the form compares what its user saw with what is stored
        return answer(actions.hold(incident, unit_id, "report.write", request.user))


@action("report.write")
def act(request: Request, incident_id: int, unit_id: int, deed: str) -> HttpResponse:
    incident = get_object_or_404(visible_to(request.user), pk=incident_id)
    {"sign": actions.sign, "reopen": actions.reopen, "command": actions.make_main}[deed](
        incident, unit_id, request.user
    )
    return go_to(request, reverse("report", args=[incident_id, unit_id]))


def _among(sheets: list[Sheet], unit_id: int) -> Sheet:
    if not (sheet := next((one for one in sheets if one.report.unit_id == unit_id), None)):
        raise Http404
    return sheet
