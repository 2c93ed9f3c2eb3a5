"""What each dispatcher has handled (SMS-T_24 C)."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from django.db.models import BooleanField, Count, Exists, ExpressionWrapper, OuterRef
from django.utils.translation import gettext_lazy as _

from kopis.centre.callers.models import Channel, Contact, Tie
from kopis.centre.incidents.actions import ATTENDED
from kopis.centre.incidents.models import Incident
from kopis.centre.reports.charts import Chart
from kopis.centre.reports.scope import Scope
from kopis.centre.reports.statistics.incidents import incidents_in, kind_of
from kopis.centre.reports.table import Row, Statistic, Table

_BUSIEST = 12
_COLUMNS = {
    "call": _("Calls"),
    "sms": _("Chats"),
    "emergency": _("Emergencies"),
    "emergency call": _("of these from a call"),
    "emergency sms": _("of these from a text"),
    "malicious call": _("Malicious calls"),
    "information call": _("Information calls"),
    "malicious sms": _("Malicious chats"),
    "information sms": _("Information chats"),
    "both call": _("Chats with a call, opened by the call"),
    "both sms": _("Chats with a call, opened by the text"),
    "cancelled sms": _("Cancelled chats"),
    "cancelled call": _("Cancelled calls"),
}


def _counts(scope: Scope) -> Iterator[tuple[str, str, int]]:
    """A dispatcher, a column, and what to add to it."""
    contacts = Contact.objects.filter(
        scope.period("began_at"), scope.territory(), work__taken_at__isnull=False
    )
    yield from contacts.values_list("work__desk__user__username", "channel").annotate(Count("id"))

    call, chat = (
        Exists(Tie.objects.filter(incident=OuterRef("pk"), contact__channel=channel))
        for channel in (Channel.CALL, Channel.SMS)
    )
    incidents = incidents_in(scope).exclude(opened_by=None)
    both = ExpressionWrapper(call & chat, BooleanField())
    kinds = incidents.values_list("opened_by__username", kind_of(), "source", both)
    for name, kind, source, has_both, count in kinds.annotate(Count("id")):
        is_real = kind in ATTENDED  # a false alarm was an emergency to whoever took it
        yield name, f"{Incident.Outcome.EMERGENCY if is_real else kind} {source}", count
        if is_real:
            yield name, Incident.Outcome.EMERGENCY, count
        if has_both:
            yield name, f"both {source}", count


def _table(scope: Scope) -> Table:
    counts: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for name, column, count in _counts(scope):
        counts[name or "—"][column] += count
    bars = [(name, [counted["call"], counted["sms"]]) for name, counted in sorted(counts.items())]
    busiest = sorted(bars, key=lambda bar: -sum(bar[1]))[:_BUSIEST]
    return Table(
        (_("Dispatcher"), *_COLUMNS.values()),
        [_row(name, counts[name]) for name in sorted(counts)],
        lambda: Chart(_("The busiest dispatchers"), [_("Calls"), _("Chats")], busiest, is_lying=True),
        _row(_("Total"), sum(counts.values(), Counter())),
    )


def _row(name: object, counted: Counter[str]) -> Row:
    return name, *(counted[column] for column in _COLUMNS)


ACTIVITY = Statistic(
    "activity",
    _("Dispatchers"),
    _("Dispatchers' activity: calls and incidents"),
    _("A call or a chat counts for whoever held it last, and an incident for whoever opened it."),
    _table,
)
