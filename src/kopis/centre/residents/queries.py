from collections import defaultdict
from dataclasses import dataclass

from django.db.models import Model, QuerySet
from django.utils import timezone

from kopis.centre.core.models import User
from kopis.centre.core.subjects import subject_of
from kopis.centre.messaging import queries as messaging
from kopis.centre.messaging.models import Medium, OutgoingMessage
from kopis.centre.residents.models import Mailing, Resident
from kopis.geo.gazetteer import folded

_FAILURES_NAMED = 20


@dataclass(frozen=True, slots=True)
class Proof:
    mailing: Mailing
    states: dict[str, int]
    loudspeakers: list[OutgoingMessage]
    failures: list[OutgoingMessage]

    @property
    def counts(self) -> list[tuple[OutgoingMessage.State, int]]:
        return [(state, self.states[state]) for state in OutgoingMessage.State if state in self.states]


def proof_of(mailing: Mailing) -> Proof:
    messages = messaging.about(mailing)
    personal = messages.exclude(medium=Medium.LOUDSPEAKERS)
    states = dict(messaging.tally(personal))
    failed = personal.filter(state=OutgoingMessage.State.FAILED)
    failures = list(failed[:_FAILURES_NAMED]) if OutgoingMessage.State.FAILED in states else []
    return Proof(mailing, states, list(messages.filter(medium=Medium.LOUDSPEAKERS)), failures)


def proofs_for(warning: Model) -> list[Proof]:
    """Its own first, and then those of its end."""
    return list(map(proof_of, Mailing.objects.filter(about=subject_of(warning)).order_by("id")))


def notices_of(user: User) -> QuerySet[Mailing]:
    return Mailing.objects.within(user).filter(kind=Mailing.Kind.NOTICE).order_by("-id")


def published_notices() -> QuerySet[Mailing]:
    out = (Mailing.State.QUEUEING, Mailing.State.SENDING, Mailing.State.DONE)
    return Mailing.objects.filter(is_published=True, state__in=out, until__gt=timezone.now()).order_by("-id")


def spellings_of_streets(user: User) -> dict[str, list[str]]:
    """By the name without case and accents: people write their street as they please."""
    found = defaultdict(list)
    for street in (
        Resident.objects.within(user).exclude(street="").values_list("street", flat=True).distinct()
    ):
        found[folded(street)].append(street)
    return found
