"""The links that there are, and what has become of messages."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from django.conf import settings
from django.db.models import Count, Model, QuerySet
from django.utils.crypto import salted_hmac

from kopis.centre.config import (
    MESSAGING_TABLES,
    AddressSystem,
    MessagingLink,
    ModemLink,
    OutgoingLink,
    SmsGateway,
    SmtpLink,
)
from kopis.centre.core.subjects import subject_of
from kopis.centre.db import memo
from kopis.centre.messaging.models import LinkMemory, Medium, OutgoingMessage, StoredLink
from kopis.centre.runtime.models import Link
from kopis.centre.sms.queries import operators
from kopis.protocols import sms

OPERATORS = "(SMPP)"
"""All the binds together, as one way out. No link can have this name."""
BULK_SHARE = 0.8
"""Of a link's rate. The rest is kept for alarms."""
_OPERATORS_RANK, _USUAL_SMPP_RATE = 10, 20


@dataclass(frozen=True, slots=True)
class Way:
    """A way out. `titles` are the names of its links on the consoles."""

    name: str
    medium: Medium
    rank: int
    per_minute: float
    titles: tuple[str, ...]
    has_receipts: bool = False
    keeps_accents: bool = False

    @property
    def is_down(self) -> bool:
        """One that has never said how it is gets its chance."""
        states = [state for title, state in memo.once(_states) if title in self.titles]
        return bool(states) and not {Link.State.UP, Link.State.CONNECTING} & set(states)


def links() -> list[MessagingLink]:
    """Those of `kopis.toml`, and then those of the pages that have another name."""
    written = [link for _key, link in settings.KOPIS.links() if isinstance(link, MessagingLink)]
    names = {link.name for link in written}
    return written + [link for link in memo.once(_stored) if link.name not in names]


def link_named(name: str) -> MessagingLink | None:
    return next((link for link in links() if link.name == name), None)


def address_systems() -> list[AddressSystem]:
    return [link for link in links() if isinstance(link, AddressSystem)]


def ways(medium: str) -> list[Way]:
    """In the order in which they are tried."""
    found = [_way_of(link) for link in links() if isinstance(link, OutgoingLink)]
    if bound := tuple(f"SMS {name}" for name in operators()):
        per_minute = 60 * (settings.KOPIS.smpp[0].rate or _USUAL_SMPP_RATE) / BULK_SHARE
        found.append(Way(OPERATORS, Medium.TEXT, _OPERATORS_RANK, per_minute, bound, has_receipts=True))
    return sorted((way for way in found if way.medium == medium), key=lambda way: way.rank)


def first_way(medium: str) -> Way | None:
    return min(ways(medium), key=lambda way: way.is_down, default=None)


def medium_of(address: str) -> Medium:
    return Medium.MAIL if "@" in address else Medium.TEXT


def parts_of(text: str, *, keeps_accents: bool = False, reference: int = 0) -> list[sms.Part]:
    return sms.split(text if keeps_accents else sms.without_accents(text), reference)


def about(*things: Model) -> QuerySet[OutgoingMessage]:
    return OutgoingMessage.objects.filter(about__in=list(map(subject_of, things)))


def tally(messages: QuerySet[OutgoingMessage]) -> Counter[str]:
    return Counter(dict(messages.values_list("state").annotate(count=Count("id")).order_by()))


def furthest(states: Iterable[str]) -> OutgoingMessage.State | None:
    """Of several messages to one person."""
    have, state = set(states), OutgoingMessage.State
    order = (state.DELIVERED, state.SENT, state.QUEUED, state.FAILED, state.WITHDRAWN)
    return next((one for one in order if one in have), None)


def memory_of(name: str) -> dict[str, Any]:
    return LinkMemory.objects.filter(pk=name).values_list("facts", flat=True).first() or {}


def address_of(path: str) -> str:
    """As phones reach it."""
    return f"{settings.KOPIS.url}{path}"


def key_of_gateway(name: str) -> str:
    """Gateways can't send a token in a header, so it stands in the path that they call."""
    return salted_hmac("gateway", name, algorithm="sha256").hexdigest()[:32]


def route_for_gateway(name: str) -> str:
    return address_of(f"/gateway/{key_of_gateway(name)}/")


def _way_of(link: OutgoingLink) -> Way:
    common: dict[str, Any] = {"rank": link.rank, "per_minute": link.per_minute, "titles": (link.title,)}
    if isinstance(link, ModemLink | SmsGateway):
        has_receipts = isinstance(link, ModemLink) or link.uses("receipt_url") or link.uses("id")
        return Way(link.name, Medium.TEXT, **common, has_receipts=has_receipts, keeps_accents=link.accents)
    return Way(link.name, Medium.MAIL if isinstance(link, SmtpLink) else Medium.LOUDSPEAKERS, **common)


def _stored() -> list[MessagingLink]:
    rows = StoredLink.objects.order_by("id").values_list("kind", "values")
    return [MESSAGING_TABLES[kind].model_validate(values) for kind, values in rows]


def _states() -> list[tuple[str, Link.State]]:
    return [(link.name.partition(" #")[0], link.state) for link in Link.objects.all()]
