"""How long callers waited, measured from the first ring or the first text."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime
from itertools import pairwise
from typing import Any, NamedTuple

from django.db.models import Case, OuterRef, Subquery, When
from django.utils.translation import gettext_lazy as _

from kopis.centre.callers.models import Channel, Contact
from kopis.centre.reports.charts import Chart
from kopis.centre.reports.scope import Grouping, Scope
from kopis.centre.reports.table import Row, Statistic, Table, percentile, share
from kopis.centre.sms.models import Message

_PROMPT_SECONDS = 10
_BANDS = (2, 5, 10, 20, 30, 60, 120)
_HEADINGS = (
    _("Calls"),
    _("Calls not answered"),
    _("Answered within 10 s (%)"),
    _("Median wait of a call (s)"),
    _("90 % of calls within (s)"),
    _("Longest wait of a call (s)"),
    _("Chats"),
    _("Chats not taken"),
    _("Taken within 10 s (%)"),
    _("Median wait of a chat (s)"),
    _("90 % of chats within (s)"),
    _("Longest wait of a chat (s)"),
    _("Median to the first reply (s)"),
    _("90 % of first replies within (s)"),
)


class _Waits(NamedTuple):
    """In seconds. `None` is one that nobody took."""

    calls: list[float | None]
    chats: list[float | None]
    replies: list[float]


def first_reply(contact: str) -> Subquery:
    """When a dispatcher first wrote to the contact of this field. Automatic and failed ones do not count."""
    replies = Message.objects.filter(contact=OuterRef(contact), author__isnull=False)
    replies = replies.exclude(state=Message.State.FAILED)
    return Subquery(replies.order_by("id").values("at")[:1])


def seconds_between(start: datetime, end: datetime | None) -> float | None:
    return (end - start).total_seconds() if end else None


def _table(scope: Scope) -> Table:
    contacts = Contact.objects.filter(scope.period("began_at"), scope.territory(), is_refused=False)
    reply = Case(When(channel=Channel.SMS, then=first_reply("pk")))
    waits: defaultdict[Any, _Waits] = defaultdict(lambda: _Waits([], [], []))
    group_of = scope.grouper()
    for began, region, channel, taken, replied in contacts.values_list(
        "began_at", "region", "channel", "work__taken_at", reply
    ):
        group = waits[group_of(began, region)]
        (group.chats if channel == Channel.SMS else group.calls).append(seconds_between(began, taken))
        if replied:
            group.replies.append((replied - began).total_seconds())
    rows = [_row(name, waits[key]) for key, name in scope.groups(set(waits))]
    whole = _Waits([], [], [])
    for group in waits.values():
        whole = _Waits(whole.calls + group.calls, whole.chats + group.chats, whole.replies + group.replies)
    return Table((scope.grouping.label, *_HEADINGS), rows, lambda: _chart(whole), _row(_("Total"), whole))


def _row(name: object, waits: _Waits) -> Row:
    replies = (percentile(waits.replies, per_cent) for per_cent in (50, 90))
    return name, *_figures(waits.calls), *_figures(waits.chats), *replies


def _figures(waits: Sequence[float | None]) -> Row:
    """The share is of all that came, so that a caller who gave up never improves it."""
    taken = sorted(wait for wait in waits if wait is not None)
    prompt = share(sum(wait <= _PROMPT_SECONDS for wait in taken), len(waits))
    return len(waits), len(waits) - len(taken), prompt, *(percentile(taken, part) for part in (50, 90, 100))


def _chart(waits: _Waits) -> Chart:
    names = [
        *(f"{low}–{high} s" for low, high in pairwise((0, *_BANDS))),
        f"> {_BANDS[-1]} s",
        _("not taken"),
    ]
    counts = [[0, 0] for _name in names]
    for series, some in enumerate((waits.calls, waits.chats)):
        for wait in some:
            counts[-1 if wait is None else bisect_left(_BANDS, wait)][series] += 1
    return Chart(_("Waits for a dispatcher"), [_("Calls"), _("Chats")], list(zip(names, counts, strict=True)))


ANSWERING = Statistic(
    "answering",
    _("Times to answer"),
    _("Times to answer"),
    _("From the first ring or the first text. Refused numbers and automatic replies do not count."),
    _table,
    Grouping.REGION,
)
