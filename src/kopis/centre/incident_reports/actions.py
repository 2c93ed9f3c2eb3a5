from collections.abc import Mapping
from datetime import datetime
from itertools import pairwise
from typing import Any

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from kopis.centre.core import journal
from kopis.centre.core.errors import Refused
from kopis.centre.core.models import User
from kopis.centre.core.rights import require
from kopis.centre.db.locks import Lock, lock, lock_row
from kopis.centre.incident_reports import queries
from kopis.centre.incident_reports.models import Report
from kopis.centre.incident_reports.queries import TIMES, Sheet
from kopis.centre.incidents.actions.assignments import note_changed
from kopis.centre.incidents.models import Assignment, Incident


def hold(incident: Incident, unit_id: int, right: str, by: User) -> Sheet:
    """Reads it afresh, for the rest of the transaction."""
    lock(Lock.UNITS)
    lock_row(Lock.INCIDENT, incident)
    require(by, right, incident.territory)
    if not (
        sheet := next((one for one in queries.sheets_of(incident) if one.report.unit_id == unit_id), None)
    ):
        raise Refused(_("This unit has not turned out to this incident."))
    return sheet


@transaction.atomic
def save(
    incident: Incident,
    unit_id: int,
    values: Mapping[str, Any],
    trips: Mapping[int, Mapping[str, Any]],
    by: User,
) -> None:
    """Only what has changed: fields of the report, its `code`, and by assignment its times and crew."""
    sheet, values = hold(incident, unit_id, "report.write", by), dict(values)
    _require_unsigned(report := sheet.report)
    if "code" in values:
        incident.chosen_code = values.pop("code")
        incident.save(update_fields=["chosen_code"])
    for trip in sheet.trips:
        if changes := trips.get(trip.pk):
            _correct(trip, changes)
    for name, value in values.items():
        setattr(report, name, value)
    # Who commands is settled only by saying so, or by signing: a later arrival may still take over.
    report.is_main = Report.objects.filter(pk=report.pk, is_main=True).exists()
    report.save()
    corrected = {str(key): {name: str(value) for name, value in own.items()} for key, own in trips.items()}
    journal.record("report.saved", by, incident, report=report.unit.name, trips=corrected)
    note_changed(incident)


@transaction.atomic
def make_main(incident: Incident, unit_id: int, by: User) -> None:
    report = hold(incident, unit_id, "report.write", by).report
    for concerned in (report, *incident.reports.filter(is_main=True)):
        _require_unsigned(concerned)
    incident.reports.update(is_main=False)
    report.is_main = True
    report.save()
    journal.record("report.saved", by, incident, report=str(report))


@transaction.atomic
def sign(incident: Incident, unit_id: int, by: User) -> None:
    """What it takes from the incident is fixed from then on."""
    sheet = hold(incident, unit_id, "report.write", by)
    _require_unsigned(report := sheet.report)
    if not sheet.is_over or (report.is_main and not incident.closed_at):
        raise Refused(
            _("Sign it off once its vehicles are released, and the commander's once the incident is closed.")
        )
    if not (report.commander and report.narrative):
        raise Refused(_("Name the commander and describe what was done, then sign it off."))
    report.signed_at, report.signed_by = timezone.now(), by
    report.signed_facts = queries.facts_of(sheet, queries.sheets_of(incident))
    report.save()
    journal.record("report.signed", by, incident, report=str(report))


@transaction.atomic
def reopen(incident: Incident, unit_id: int, by: User) -> None:
    report = hold(incident, unit_id, "report.reopen", by).report
    if report.signed_at:
        report.signed_at = report.signed_by = report.signed_facts = None
        report.save()
        journal.record("report.reopened", by, incident, report=str(report))


def erase_before(before: datetime) -> int:
    """The times and the counts stay."""
    old = Report.objects.filter(incident__closed_at__lt=before).exclude(commander="", narrative="")
    for report in old:
        report.commander = report.narrative = ""
        if report.signed_facts:
            report.signed_facts |= {"where": "", "description": ""}
    return Report.objects.bulk_update(old, ["commander", "narrative", "signed_facts"])


def _require_unsigned(report: Report) -> None:
    if report.signed_at:
        raise Refused(_("{report} is signed off. A supervisor can open it again.").format(report=report))


def _correct(trip: Assignment, changes: Mapping[str, Any]) -> None:
    """On the trip itself, so that the statistics have it too. While it lasts, only its reports time it."""
    if not trip.released_at and changes.keys() - {"crew"}:
        raise Refused(_("{vehicle} is on an incident. Release it first.").format(vehicle=trip.vehicle.label))
    for name, value in changes.items():
        setattr(trip, name, value)
    known = [(name, moment.replace(microsecond=0)) for name in TIMES if (moment := getattr(trip, name))]
    for (first, earlier), (second, later) in pairwise([*known, ("now", timezone.now())]):
        if earlier > later and {first, second} & changes.keys():
            words = _("The times of {vehicle} must follow one another, and none can be in the future.")
            raise Refused(words.format(vehicle=trip.vehicle.label))
    trip.save(update_fields=list(changes))
