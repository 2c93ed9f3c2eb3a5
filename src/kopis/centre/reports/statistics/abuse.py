"""The two statistics of the blacklist for texts (SMS-T_24 B), whose "operator" is a dispatcher."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime

from django.db.models import Count, OuterRef, Q, QuerySet, Subquery, Value
from django.db.models.functions import Coalesce
from django.utils.translation import gettext_lazy as _

from kopis.centre.callers.models import BlacklistEntry, Channel, Contact, Lookup
from kopis.centre.callers.queries import blacklisted
from kopis.centre.reports.charts import Chart
from kopis.centre.reports.scope import Scope, region_name
from kopis.centre.reports.table import Row, Statistic, Table, share
from kopis.centre.sms.models import Message

_WORST = 12
_DISPATCHER = "work__desk__user__username"
_INCOMING = Count("messages", filter=Q(messages__direction=Message.Direction.IN))


def _contacts(scope: Scope, channel: Channel) -> QuerySet[Contact]:
    return Contact.objects.filter(scope.period("began_at"), scope.territory(), channel=channel)


@dataclass(slots=True)
class _Record:
    network: str = ""
    times: list[datetime] = field(default_factory=list)
    regions: set[str] = field(default_factory=set)
    texts: int = 0
    refused: int = 0


def _records(scope: Scope) -> dict[str, _Record]:
    records: defaultdict[str, _Record] = defaultdict(_Record)
    chats = (
        _contacts(scope, Channel.SMS).filter(is_malicious=True).annotate(texts=_INCOMING).order_by("began_at")
    )
    for number, network, at, region, texts in chats.values_list(
        "number", "operator", "began_at", "region", "texts"
    ):
        record = records[number]
        record.network, record.texts = network if number else "", record.texts + texts
        record.times.append(at)
        record.regions.add(region)
    # A refused text is never located, and so is every region's business.
    barred = Message.objects.filter(scope.period("at"), state=Message.State.REFUSED)
    # Not those of the unregistered.
    barred = barred.filter(Q(contact=None) | Q(contact__register_lookup=Lookup.UNASKED))
    for number, count in barred.values_list("number").annotate(Count("id")):
        if scope.has_unlocated or number in records:
            records[number].refused = count
    return records


def _numbers(scope: Scope) -> Table:
    records = sorted(_records(scope).items(), key=lambda pair: (-len(pair[1].times), -pair[1].texts, pair[0]))
    calls = _contacts(scope, Channel.CALL).filter(is_malicious=True).exclude(number="")
    call_counts = dict(calls.values_list("number").annotate(Count("id")))
    entries = {entry.number: entry for entry in blacklisted().filter(channel=Channel.SMS)}
    rows = [
        (
            number or _("(erased)"),
            record.network,
            len(record.times),
            record.texts,
            record.refused,
            call_counts.get(number, 0),
            min(record.times, default=None),
            max(record.times, default=None),
            *((entry.level, entry.added_at) if (entry := entries.get(number)) else (None, None)),
            ", ".join(map(region_name, sorted(record.regions))),
        )
        for number, record in records
    ]
    headings = (
        _("Sender's number"),
        _("Network"),
        _("Malicious chats"),
        _("Texts in them"),
        _("Refused texts"),
        _("Malicious calls"),
        _("First chat"),
        _("Last chat"),
        _("Blacklist level now"),
        _("Blacklisted since"),
        _("Regions"),
    )
    bars = [(number, [record.texts, record.refused]) for number, record in records if number]
    worst = sorted(bars, key=lambda bar: -sum(bar[1]))[:_WORST]
    series = [_("Texts in malicious chats"), _("Refused texts")]
    return Table(headings, rows, chart=lambda: Chart(_("The worst numbers"), series, worst, is_lying=True))


def _counts(scope: Scope) -> Iterator[tuple[str, str, object, int]]:
    """A region, a dispatcher, a column, and what to add to it."""
    chats = _contacts(scope, Channel.SMS).filter(work__taken_at__isnull=False)
    for region, name, count in chats.values_list("region", _DISPATCHER).annotate(Count("id")):
        yield region, name, "chats", count
    malicious = chats.filter(is_malicious=True).values_list("region", _DISPATCHER)
    for region, name, count, texts in malicious.annotate(Count("id", distinct=True), texts=_INCOMING):
        yield region, name, "malicious", count
        yield region, name, "texts", texts

    # An entry belongs to the region that the number troubled last before it.
    causes = Contact.objects.filter(
        number=OuterRef("number"), channel=Channel.SMS, is_malicious=True, began_at__lte=OuterRef("added_at")
    ).exclude(number="")
    entries = (
        BlacklistEntry.objects.filter(scope.period("added_at"), channel=Channel.SMS)
        .annotate(region=_last(causes, "region"), municipality=_last(causes, "municipality"))
        .filter(scope.territory())
    )
    for region, name, level in entries.values_list("region", "added_by__username", "level"):
        yield region, name, level, 1


def _last(contacts: QuerySet[Contact], name: str) -> Coalesce:
    return Coalesce(Subquery(contacts.order_by("-id").values(name)[:1]), Value(""))


def _regions(scope: Scope) -> Table:
    counts: defaultdict[tuple[str, str], Counter[object]] = defaultdict(Counter)
    regions: defaultdict[str, Counter[object]] = defaultdict(Counter)
    for region, name, column, count in _counts(scope):
        counts[region, name or "—"][column] += count
        regions[region][column] += count
    rows = []
    for region in sorted(regions):
        rows.append(_row(region_name(region), _("All dispatchers"), regions[region]))
        own = sorted(key for key in counts if key[0] == region)
        rows += [_row(region_name(region), key[1], counts[key]) for key in own]
    headings = (
        _("Region"),
        _("Dispatcher"),
        _("Chats"),
        _("Malicious chats"),
        _("Malicious (%)"),
        _("Texts in malicious chats"),
        _("Put on level 1"),
        _("Put on level 2"),
    )
    bars = [(region_name(region), [regions[region]["malicious"]]) for region in sorted(regions)]
    return Table(
        headings,
        rows,
        lambda: Chart(_("Malicious chats by region"), [_("Malicious chats")], bars, is_lying=True),
        _row(_("Total"), None, sum(regions.values(), Counter())),
    )


def _row(region: object, dispatcher: object, counted: Counter[object]) -> Row:
    chats, malicious = counted["chats"], counted["malicious"]
    listed = (counted[level] for level in BlacklistEntry.Level.values)
    return region, dispatcher, chats, malicious, share(malicious, chats), counted["texts"], *listed


ABUSIVE_NUMBERS = Statistic(
    "numbers",
    _("Malicious numbers"),
    _("Blacklist: numbers that send malicious texts"),
    _("Refused texts have no region, so they are counted for the whole country."),
    _numbers,
)
ABUSE = Statistic(
    "abuse",
    _("Malicious texts"),
    _("Blacklist: texts by region and dispatcher"),
    _("A blacklisting counts for the region that the number troubled last."),
    _regions,
)
