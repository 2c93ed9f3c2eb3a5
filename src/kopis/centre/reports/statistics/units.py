"""How fast the units were, and how often each was sent."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime
from functools import cache

from django.utils.translation import gettext_lazy as _

from kopis.centre.incidents.actions import ATTENDED
from kopis.centre.incidents.models import Assignment, Incident
from kopis.centre.incidents.queries import statistical_codes
from kopis.centre.reports.charts import Chart
from kopis.centre.reports.scope import Scope
from kopis.centre.reports.statistics.incidents import incidents_in
from kopis.centre.reports.table import Row, Statistic, Table, percentile, share
from kopis.centre.units.models import Category
from kopis.centre.units.models.units import usual_category
from kopis.centre.units.parameters import REACH_MINUTES, TURNOUT_MINUTES

_BUSIEST = 20


@dataclass
class _Tally:
    """A call-out is one unit on one incident. Its times are those of its first vehicle, from the base."""

    counts: Counter[str] = field(default_factory=Counter)
    turnouts: list[float] = field(default_factory=list)
    arrivals: list[float] = field(default_factory=list)

    def add(self, other: "_Tally") -> None:
        self.counts += other.counts
        self.turnouts += other.turnouts
        self.arrivals += other.arrivals

    def times(self) -> Row:
        return (
            *(percentile(self.turnouts, rank) for rank in (50, 90)),
            share(self.counts["turned out in time"], len(self.turnouts)),
            *(percentile(self.arrivals, rank) for rank in (50, 90)),
            share(self.counts["arrived in time"], self.counts["has a reach"]),
        )


_TIMES = (
    _("Turnout, median (min)"),
    _("Turnout, 90 % (min)"),
    _("Turned out in time (%)"),
    _("Arrival, median (min)"),
    _("Arrival, 90 % (min)"),
    _("Arrived in time (%)"),
)


@cache
def _category(stated: str, kind: str) -> Category:
    return Category(stated or usual_category(kind))


def _call_outs(scope: Scope) -> Iterator[tuple[str, Category, _Tally]]:
    columns = (
        "unit__name",
        "unit__category",
        "unit__kind",
        "unit__region",
        "incident__outcome",
        "is_from_base",
    )
    trips = Assignment.objects.filter(scope.period("assigned_at"), scope.territory("unit__")).order_by("id")
    groups = defaultdict(list)
    for incident, unit, *row in trips.values_list(
        "incident", "unit", *columns, "assigned_at", "left_at", "arrived_at"
    ):
        groups[incident, unit].append(row)
    for own in groups.values():
        name, stated, kind, region, outcome, is_from_base, sent_at, *_rest = own[0]
        category, tally = (
            _category(stated, kind),
            _Tally(Counter({"call-outs": 1, "vehicles": len(own), outcome: 1})),
        )
        limit, reach = TURNOUT_MINUTES[category].get(region), REACH_MINUTES.get(category)
        if is_from_base and (turnout := _minutes(sent_at, [row[-2] for row in own])) is not None:
            tally.turnouts.append(turnout)
            tally.counts["turned out in time"] += turnout <= limit
        if is_from_base and (arrival := _minutes(sent_at, [row[-1] for row in own])) is not None:
            tally.arrivals.append(arrival)
            tally.counts["has a reach"] += bool(reach)
            tally.counts["arrived in time"] += bool(reach and arrival <= limit + reach.get(region))
        yield name, category, tally


def _minutes(since: datetime, moments: list[datetime | None]) -> float | None:
    first = min(filter(None, moments), default=None)
    return (first - since).total_seconds() / 60 if first else None


def _by_category(scope: Scope) -> Table:
    tallies, total = {category: _Tally() for category in Category}, _Tally()
    for _name, category, tally in _call_outs(scope):
        tallies[category].add(tally)
        total.add(tally)
    region = scope.region or scope.user.home_region

    def limits(category: Category) -> Row:
        turnout, reach = TURNOUT_MINUTES[category].get(region), REACH_MINUTES.get(category)
        return turnout, turnout + reach.get(region) if reach else None

    def bar(tally: _Tally) -> list[int]:
        in_time = tally.counts["turned out in time"]
        return [in_time, tally.counts["call-outs"] - len(tally.turnouts), len(tally.turnouts) - in_time]

    series = [_("In time"), _("Not timed"), _("Late")]
    return Table(
        (_("Category"), _("Call-outs"), _("Limit to turn out (min)"), _("Limit to arrive (min)"), *_TIMES),
        [
            (one.label, tally.counts["call-outs"], *limits(one), *tally.times())
            for one, tally in tallies.items()
        ],
        lambda: Chart(
            _("Turning out"),
            series,
            [(one.label, bar(tally)) for one, tally in tallies.items()],
            is_lying=True,
        ),
        (_("Total"), total.counts["call-outs"], None, None, *total.times()),
    )


def _by_unit(scope: Scope) -> Table:
    tallies: dict[tuple[str, str], _Tally] = defaultdict(_Tally)
    total = _Tally()
    for name, category, tally in _call_outs(scope):
        tallies[name, category.value].add(tally)
        total.add(tally)
    busiest = sorted(tallies.items(), key=lambda pair: (-pair[1].counts["call-outs"], pair[0]))

    def cells(tally: _Tally) -> Row:
        return *(
            tally.counts[name] for name in ("call-outs", "vehicles", Incident.Outcome.FALSE_ALARM)
        ), *tally.times()

    bars = [(name, [tally.counts["call-outs"]]) for (name, _category), tally in busiest[:_BUSIEST]]
    return Table(
        (_("Unit"), _("Category"), _("Call-outs"), _("Vehicles"), _("False alarms"), *_TIMES),
        [(*unit, *cells(tally)) for unit, tally in busiest],
        lambda: Chart(_("The busiest units"), [_("Call-outs")], bars, is_lying=True),
        (_("Total"), None, *cells(total)),
    )


def _by_code(scope: Scope) -> Table:
    counts = Counter(
        statistical_codes(incidents_in(scope).filter(outcome__in=ATTENDED).exclude(saved_at=None))
    )
    rows = [
        (code or _("None"), count, share(count, counts.total())) for code, count in sorted(counts.items())
    ]
    return Table(
        (_("Statistical code"), _("Incidents"), "%"),
        rows,
        lambda: Chart(
            _("Incidents by statistical code"),
            [_("Incidents")],
            [(row[0], [row[1]]) for row in rows],
            is_lying=True,
        ),
        (_("Total"), counts.total(), None),
    )


_HOW = _(
    "A call-out is one unit on one incident, timed from the alarm by its first vehicle. One that was sent "
    "from the road, or whose status never came, is not timed. The limit to arrive is the turnout plus the "
    "category's reach."
)
TIMES = Statistic("unit-times", _("Units’ times"), _("Turnout and arrival times"), _HOW, _by_category)
CALL_OUTS = Statistic("call-outs", _("Call-outs"), _("Call-outs by unit"), _HOW, _by_unit)
CODES = Statistic(
    "codes",
    _("Codes"),
    _("Incidents by statistical code"),
    _("Emergencies and false alarms, by the time at which they were opened."),
    _by_code,
)
