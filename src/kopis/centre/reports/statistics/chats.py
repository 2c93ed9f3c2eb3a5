"""Incidents with a chat: a row for each. A chat is all the conversations of an incident (SMS-T_24 A)."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import Any

from django.db.models import Count, Exists, OuterRef
from django.utils.translation import gettext_lazy as _

from kopis.centre.callers.models import Channel, Lookup, Tie
from kopis.centre.incidents.models import IncidentType
from kopis.centre.reports.charts import Chart
from kopis.centre.reports.scope import Scope, region_name
from kopis.centre.reports.statistics.answering import first_reply, seconds_between
from kopis.centre.reports.statistics.incidents import KINDS, kind_of
from kopis.centre.reports.table import Row, Statistic, Table
from kopis.centre.sms.models import Message

_BATCH = 2000
_HEADINGS = (
    _("First text came"),
    _("Sender's number"),
    _("Network"),
    _("Incident opened"),
    _("Incident sent"),
    _("Incident number"),
    _("Region"),
    _("Type"),
    _("Subtype"),
    _("Fire service"),
    _("Ambulance"),
    _("Police"),
    _("Kind of incident"),
    _("Texts"),
    _("Incoming"),
    _("Outgoing"),
    _("Registered person"),
    _("Active or passive chat"),
    _("ID of the active chat"),
    _("Chat ID"),
    _("Dispatcher"),
    _("Until taken (s)"),
    _("Until the first reply (s)"),
    _("Until sent (s)"),
)
_OF_CONTACT = ("began_at", "number", "operator", "register_lookup", "work__taken_at")
_OF_INCIDENT = ("opened_at", "saved_at", "region", "type", "subtype", "opened_by__username")
_SERVICES = ("incident__needs_fire", "incident__needs_ambulance", "incident__needs_police")
_IS_REGISTERED = {Lookup.FOUND: True, Lookup.NOT_FOUND: False}


class _Chats:
    """Only the rows that are asked for are read."""

    def __init__(self, scope: Scope) -> None:
        conversations = Tie.objects.filter(contact__channel=Channel.SMS)
        earlier = conversations.filter(incident=OuterRef("incident"), contact__lt=OuterRef("contact"))
        # An incident's first conversation stands for its chat.
        self.ties = conversations.filter(
            scope.period("contact__began_at"), scope.territory("incident__"), ~Exists(earlier)
        )
        self.types = {kind.pk: str(kind) for kind in IncidentType.objects.all()}
        self.kinds = {kind: str(name) for kind, name in KINDS.items()}
        self.active, self.passive = str(_("active")), str(_("passive"))

    def __getitem__(self, part: slice, /) -> Iterator[Row]:
        keys = list(self.ties.order_by("contact__began_at", "id").values_list("id", flat=True)[part])
        for start in range(0, len(keys), _BATCH):
            yield from self._rows(keys[start : start + _BATCH])

    def chart(self) -> Chart:
        counts: defaultdict[str, Counter[str]] = defaultdict(Counter)
        by_region = self.ties.values_list("incident__region", kind_of("incident__")).annotate(Count("id"))
        for region, kind, count in by_region:
            counts[region][kind] = count
        bars = [(region_name(code), [counts[code][kind] for kind in KINDS]) for code in sorted(counts)]
        return Chart(_("Chats by region and kind of incident"), [*KINDS.values()], bars, is_lying=True)

    def _rows(self, keys: Sequence[int]) -> Iterator[Row]:
        fields = [
            *(f"contact__{name}" for name in _OF_CONTACT),
            *(f"incident__{name}" for name in _OF_INCIDENT),
        ]
        ties = list(
            Tie.objects.filter(pk__in=keys)
            .order_by("contact__began_at", "id")
            .values("id", "contact", "incident", *fields, *_SERVICES)
            .annotate(kind=kind_of("incident__"), replied_at=first_reply("contact"))
        )
        chats = Tie.objects.filter(
            incident__in=[tie["incident"] for tie in ties], contact__channel=Channel.SMS
        )
        conversations = defaultdict(list)
        for incident, contact in chats.order_by("contact").values_list("incident", "contact"):
            conversations[incident].append(contact)
        contacts = chats.values("contact")
        active = dict(
            Tie.objects.filter(contact__in=contacts, frozen_at=None).values_list("contact", "incident")
        )
        counted = (
            Message.objects.filter(contact__in=contacts)
            .values_list("contact", "direction")
            .annotate(Count("id"))
        )
        texts = Counter({(contact, direction): count for contact, direction, count in counted})
        for tie in ties:
            own = conversations[tie["incident"]]
            incoming, outgoing = (sum(texts[key, way] for key in own) for way in Message.Direction.values)
            goes_on_in = [active.get(key) for key in own]
            writable = tie["incident"] if tie["incident"] in goes_on_in else goes_on_in[-1]
            yield self._row(tie, (incoming + outgoing, incoming, outgoing), writable)

    def _row(self, tie: Any, texts: Row, active: int | None) -> Row:
        began, saved = tie["contact__began_at"], tie["incident__saved_at"]
        return (
            began,
            tie["contact__number"],
            tie["contact__operator"],
            tie["incident__opened_at"],
            saved,
            tie["incident"] if saved else None,  # other services know no number of an unsaved one
            region_name(tie["incident__region"]),
            self.types.get(tie["incident__type"]),
            self.types.get(tie["incident__subtype"]),
            *(tie[service] for service in _SERVICES),
            self.kinds[tie["kind"]],
            *texts,
            _IS_REGISTERED.get(tie["contact__register_lookup"]),
            *((self.active, None) if active == tie["incident"] else (self.passive, active)),
            tie["incident"],
            tie["incident__opened_by__username"],
            *(
                _whole_seconds(began, end)
                for end in (tie["contact__work__taken_at"], tie["replied_at"], saved)
            ),
        )


def _whole_seconds(start: datetime, end: datetime | None) -> int | None:
    """Negative where the text came after the incident had been sent."""
    seconds = seconds_between(start, end)
    return None if seconds is None else round(seconds)


def _table(scope: Scope) -> Table:
    chats = _Chats(scope)
    return Table(_HEADINGS, chats, chart=chats.chart)


CHATS = Statistic(
    "chats",
    _("Chats"),
    _("Incidents with a chat"),
    _("A row for each incident. Its chat is all its conversations, and the times are those of the first."),
    _table,
)
