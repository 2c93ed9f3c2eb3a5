"""How many incidents there were, and what they turned out to be."""

from collections import Counter, defaultdict
from typing import Any

from django.db.models import Case, F, Q, QuerySet, Value, When
from django.utils.translation import gettext_lazy as _

from kopis.centre.incidents.models import Incident
from kopis.centre.reports.charts import Chart
from kopis.centre.reports.scope import Grouping, Scope
from kopis.centre.reports.table import Row, Statistic, Table

UNDECIDED = "undecided"
KINDS = {**dict(Incident.Outcome.choices), UNDECIDED: _("Not decided yet")}
_SOURCES = {
    Incident.Source.CALL: _("From a call"),
    Incident.Source.SMS: _("From a text"),
    Incident.Source.RAILWAY: _("From a railway detector"),
    Incident.Source.MANUAL: _("Entered by hand"),
    Incident.Source.MESSAGE: _("From a message"),
}


def kind_of(path: str = "") -> Case:
    """An incident starts as an emergency, but counts as one only once it is saved."""
    is_undecided = Q(**{f"{path}saved_at": None, f"{path}closed_at": None})
    return Case(When(is_undecided, then=Value(UNDECIDED)), default=F(f"{path}outcome"))


def incidents_in(scope: Scope) -> QuerySet[Incident]:
    return Incident.objects.filter(scope.period("opened_at"), scope.territory())


def _table(scope: Scope) -> Table:
    counts: defaultdict[Any, Counter[str]] = defaultdict(Counter)
    group_of = scope.grouper()
    for at, region, kind, source in incidents_in(scope).values_list(
        "opened_at", "region", kind_of(), "source"
    ):
        counted = counts[group_of(at, region)]
        counted[kind] += 1
        counted[source] += 1
    groups = [(name, counts[key]) for key, name in scope.groups(set(counts))]
    bars = [(name, [counted[kind] for kind in KINDS]) for name, counted in groups]
    return Table(
        (scope.grouping.label, _("Incidents"), *KINDS.values(), *_SOURCES.values()),
        [_row(*group) for group in groups],
        lambda: Chart(_("Incidents by kind"), [*KINDS.values()], bars, scope.grouping is Grouping.REGION),
        _row(_("Total"), sum(counts.values(), Counter())),
    )


def _row(name: object, counted: Counter[str]) -> Row:
    return name, sum(counted[kind] for kind in KINDS), *(counted[column] for column in (*KINDS, *_SOURCES))


INCIDENTS = Statistic(
    "incidents",
    _("Incidents"),
    _("Incidents"),
    _("By the time at which they were opened."),
    _table,
    Grouping.DAY,
)
