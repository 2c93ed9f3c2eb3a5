from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date, datetime, timedelta
from typing import Any, NamedTuple

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils import timezone

from kopis.centre.core.models import User
from kopis.centre.incident_reports.models import Report
from kopis.centre.incident_reports.parameters import MAIN_DAYS, PART_DAYS
from kopis.centre.incidents.models import Assignment, Incident
from kopis.centre.incidents.queries import statistical_code, visible_to
from kopis.centre.units.models import Unit

TIMES = ("assigned_at", "left_at", "arrived_at", "contained_at", "extinguished_at", "departed_at", "back_at")
_LOOKS_BACK = timedelta(days=400)
# A vehicle that was called off at its base has nothing to report.
_HAS_GONE = (
    Q(released_at=None)
    | Q(left_at__isnull=False)
    | Q(arrived_at__isnull=False)
    | Q(ending=Assignment.Ending.DONE)
)


class Sheet(NamedTuple):
    """A report, saved or not, with its unit's trips."""

    report: Report
    trips: list[Assignment]

    @property
    def is_over(self) -> bool:
        return all(trip.released_at for trip in self.trips)

    @property
    def due_on(self) -> date | None:
        """Counted from the day on which its last vehicle left the incident."""
        if not self.is_over:
            return None
        days = (MAIN_DAYS if self.report.is_main else PART_DAYS).get(self.report.incident.region)
        return timezone.localdate(max(filter(None, (trip.released_at for trip in self.trips)))) + timedelta(
            days
        )

    @property
    def is_overdue(self) -> bool:
        return not self.report.signed_at and (self.due_on or date.max) < timezone.localdate()


def sheets_of(incident: Incident) -> list[Sheet]:
    return sheets_for([incident])


def sheets_for(incidents: Sequence[Incident]) -> list[Sheet]:
    """By incident, and the commander's first."""
    trips: dict[int, dict[Unit, list[Assignment]]] = defaultdict(lambda: defaultdict(list))
    for trip in (
        Assignment.objects.filter(_HAS_GONE, incident__in=incidents)
        .select_related("unit", "vehicle")
        .order_by("id")
    ):
        trips[trip.incident_id][trip.unit].append(trip)
    saved = (
        {(one.incident_id, one.unit_id): one for one in Report.objects.filter(incident__in=incidents)}
        if trips
        else {}
    )
    sheets = []
    for incident in incidents:
        own = [
            Sheet(saved.get((incident.pk, unit.pk)) or Report(), some)
            for unit, some in trips[incident.pk].items()
        ]
        for sheet in own:
            sheet.report.incident, sheet.report.unit = incident, sheet.trips[0].unit
        if own and not any(sheet.report.is_main for sheet in own):
            min(own, key=_right_to_command).report.is_main = True
        sheets += sorted(own, key=lambda sheet: not sheet.report.is_main)
    return sheets


def with_unsigned(user: User) -> QuerySet[Incident]:
    """Oldest first. Incidents from before reports were kept have no yearly number."""
    signed = Report.objects.filter(
        incident=OuterRef("incident"), unit=OuterRef("unit"), signed_at__isnull=False
    )
    owed = Assignment.objects.filter(_HAS_GONE, ~Exists(signed), released_at__isnull=False)
    recent = owed.filter(assigned_at__gt=timezone.now() - _LOOKS_BACK).values("incident")
    return visible_to(user).filter(pk__in=recent).exclude(record_number="").order_by("id")


def facts_of(sheet: Sheet, all_sheets: Iterable[Sheet]) -> dict[str, Any]:
    """What the report takes from the incident and its timeline. The commander's has every unit's trips."""
    incident = sheet.report.incident
    kinds = [kind for kind in (incident.type, incident.subtype) if kind]
    sheets = list(all_sheets) if sheet.report.is_main else [sheet]
    return {
        "type": {
            "cs": ": ".join(kind.name_cs for kind in kinds),
            "en": ": ".join(kind.name_en for kind in kinds),
        },
        "outcome": incident.outcome,
        "level": incident.level,
        "code": statistical_code(incident),
        "where": incident.where,
        "description": incident.description,
        "opened_at": _written(incident.opened_at),
        "trips": [
            {
                "vehicle": trip.vehicle.label,
                "crew": trip.crew,
                "times": [_written(getattr(trip, name)) for name in TIMES],
            }
            for one in sheets
            for trip in one.trips
        ],
    }


def _written(moment: datetime | None) -> str:
    return moment.isoformat() if moment else ""


def _right_to_command(sheet: Sheet) -> tuple[bool, bool, bool, datetime]:
    """Until someone says otherwise: the first professional unit at the scene, else the first of any."""
    arrivals = [trip.arrived_at for trip in sheet.trips if trip.arrived_at]
    is_volunteer = sheet.report.unit.kind != Unit.Kind.PROFESSIONAL
    return (
        bool(sheet.report.signed_at),
        not arrivals,
        is_volunteer,
        min(arrivals, default=sheet.trips[0].assigned_at),
    )
