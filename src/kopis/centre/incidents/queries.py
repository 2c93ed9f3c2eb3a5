from collections import defaultdict
from dataclasses import dataclass
from datetime import timedelta

from django.db.models import Q, QuerySet
from django.utils import timezone

from kopis.centre.core.models import JournalEntry, User
from kopis.centre.core.subjects import subject_of
from kopis.centre.core.territory import Spot
from kopis.centre.incidents.models import Incident
from kopis.centre.incidents.parameters import NEAR_METRES
from kopis.centre.units.models import Unit
from kopis.geo.distance import kilometres
from kopis.geo.gazetteer import folded
from kopis.protocols.sms import is_phone_number, normal_number

_RECENT = timedelta(hours=24)
_MOST_RELATED = 8
_KILOMETRES_PER_DEGREE = 69  # of longitude, at the country's northern tip: the least anywhere in it


@dataclass(frozen=True, slots=True)
class Related:
    incident: Incident
    has_same_number: bool
    kilometres: float | None


def visible_to(user: User) -> QuerySet[Incident]:
    """Those of the user's territory, and those that they opened for another."""
    incidents = Incident.objects.within(user)
    if user.territory:
        incidents |= Incident.objects.filter(opened_by=user)
    return incidents.select_related("type", "subtype").order_by("-id")


def still_open(user: User) -> QuerySet[Incident]:
    """Through a subquery, or the database would walk all the past ones to keep the order."""
    return visible_to(user).filter(pk__in=Incident.objects.filter(closed_at=None).values("pk"))


def where_each_has_opened() -> dict[int, list[Spot]]:
    """The places of the open incidents, by the user who opened them."""
    rows = Incident.objects.filter(closed_at=None).values_list("opened_by", "region", "municipality")
    places = defaultdict(list)
    for user_id, region, municipality in rows.order_by().distinct():
        places[user_id].append(Spot(region, municipality))
    return places


def matching(incidents: QuerySet[Incident], text: str) -> QuerySet[Incident]:
    """`#12` is an incident's own number; other words must all be in its place, story or caller."""
    if text.startswith("#") and text[1:].isdecimal() and len(text) < 16:
        return incidents.filter(pk=int(text[1:]))
    if (digits := text.replace(" ", "")).lstrip("+").isdecimal():
        if is_phone_number(number := normal_number(digits)):
            return incidents.filter(number=number)
        text = digits.lstrip("+")
    return incidents.filter(*(Q(words__contains=word) for word in folded(text).split()))


def related(incident: Incident, user: User, position: tuple[float, float] | None = None) -> list[Related]:
    """What the same number has reported lately, then what is open nearby, the nearest first."""
    others = visible_to(user).exclude(pk=incident.pk).exclude(outcome=Incident.Outcome.CANCELLED)
    lately = Q(closed_at=None) | Q(closed_at__gte=timezone.now() - _RECENT)
    found = list(others.filter(lately, number=incident.number)[:_MOST_RELATED]) if incident.number else []
    related = [Related(other, True, None) for other in found]
    if position := position or incident.position:
        reach = NEAR_METRES.get(incident.region) / 1000
        latitude, longitude, degrees = *position, reach / _KILOMETRES_PER_DEGREE
        around = (
            still_open(user)
            .exclude(pk__in=[incident.pk, *(other.pk for other in found)])
            .filter(
                latitude__range=(latitude - degrees, latitude + degrees),
                longitude__range=(longitude - degrees, longitude + degrees),
            )
        )
        away = {other: float(kilometres(*position, *there)) for other in around if (there := other.position)}
        related += [Related(other, False, away[other]) for other in sorted(away, key=away.__getitem__)]
        related = [one for one in related if (one.kilometres or 0) <= reach]
    return related[:_MOST_RELATED]


def subjects_of(incident: Incident) -> list[str]:
    return [subject_of(incident), *incident.attachments.values_list("subject", flat=True)]


def timeline(incident: Incident) -> QuerySet[JournalEntry]:
    """Everything from every channel, oldest first. It is the journal itself, so it can't differ from it."""
    return JournalEntry.objects.filter(subject__in=subjects_of(incident)).order_by("at", "id")


def incident_of(unit: Unit) -> Incident | None:
    current = unit.assignments.filter(released_at=None).select_related("incident").first()
    return current.incident if current else None
