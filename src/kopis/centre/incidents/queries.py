from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import timedelta
from itertools import starmap

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.db.models.expressions import RawSQL
from django.utils import timezone

from kopis.centre.core.models import JournalEntry, User
from kopis.centre.core.models.located import reached_by
from kopis.centre.core.subjects import subject_of
from kopis.centre.core.territory import Spot
from kopis.centre.incidents.models import Assignment, Incident, IncidentType
from kopis.centre.incidents.nearby import KILOMETRES_PER_DEGREE
from kopis.centre.incidents.parameters import NEAR_METRES
from kopis.centre.runtime import webhooks
from kopis.centre.runtime.models import WebhookDelivery
from kopis.geo.distance import kilometres
from kopis.geo.gazetteer import folded
from kopis.protocols.sms import is_phone_number, normal_number

FIRE_CODE, UNATTENDED_FIRE_CODE, FALSE_ALARM_CODE = "12", "19", "81"

# Every page asks, and the ORM takes longer to build a subquery than the database to answer it.
OPEN = RawSQL("SELECT id FROM incidents_incident WHERE closed_at IS NULL", [])
_HELPED = "SELECT incident_id FROM incidents_incident_helpers WHERE user_id = %s"
_RECENT = timedelta(hours=24)
_MOST_RELATED = 8


@dataclass(frozen=True, slots=True)
class Related:
    incident: Incident
    has_same_number: bool
    kilometres: float | None


@dataclass(frozen=True, slots=True)
class Cooperation:
    """Whether a service that is asked for knows of the incident (SMS-T_14)."""

    service: str
    has_endpoint: bool
    is_delivered: bool
    is_telephoned: bool
    may_know: bool
    """An endpoint that names no service has got it."""

    @property
    def label(self) -> str:
        return str(Incident.Service(self.service).label)

    @property
    def is_told(self) -> bool:
        return self.is_delivered or self.is_telephoned

    @property
    def is_cause_for_alarm(self) -> bool:
        return not self.is_told and (self.has_endpoint or not self.may_know)


def visible_to(user: User) -> QuerySet[Incident]:
    """Those of the user's territory, and those that they opened or took for another."""
    incidents = Incident.objects.select_related("type", "subtype").order_by("-id")
    if not user.territory:
        return incidents
    return incidents.filter(reached_by(user) | Q(opened_by=user.pk) | Q(pk__in=RawSQL(_HELPED, [user.pk])))


def still_open(user: User) -> QuerySet[Incident]:
    """Through a subquery, or the database would walk all the past ones to keep the order."""
    return visible_to(user).filter(pk__in=OPEN)


def where_each_has_opened() -> dict[int, list[Spot]]:
    """The places of the open incidents, by the user who opened or took them."""
    rows = Incident.objects.filter(closed_at=None).values_list(
        "region", "municipality", "opened_by", "helpers"
    )
    places = defaultdict(list)
    for region, municipality, *users in rows.order_by().distinct():
        for user_id in users:
            places[user_id].append(Spot(region, municipality))
    return places


def cooperation_of(incident: Incident) -> list[Cooperation]:
    """Kopis is the fire service's own system, so that service is listed only if it has an endpoint."""
    standing: dict[str, list[WebhookDelivery]] = defaultdict(list)
    for delivery in webhooks.history(incident):
        standing[delivery.endpoint] = (
            [] if delivery.is_withdrawal else [*standing[delivery.endpoint], delivery]
        )
    sent = [delivery for deliveries in standing.values() for delivery in deliveries]
    connected = {delivery.service for delivery in sent}
    reached = {delivery.service for delivery in sent if delivery.delivered_at}
    return [
        Cooperation(name, name in connected, name in reached, name in incident.telephoned, "" in reached)
        for name in incident.services
        if name != Incident.Service.FIRE or name in connected
    ]


def matching(incidents: QuerySet[Incident], text: str) -> QuerySet[Incident]:
    """`#12` is its own number; other words must all be in its type, place, story, caller or notes."""
    if text.startswith("#") and text[1:].isdecimal() and len(text) < 16:
        return incidents.filter(pk=int(text[1:]))
    if (digits := text.replace(" ", "")).lstrip("+").isdecimal():
        if is_phone_number(number := normal_number(digits)):
            reported = Incident.objects.filter(ties__contact__number=number).values("pk")
            return incidents.filter(
                pk__in=reported.union(Incident.objects.filter(number=number).values("pk"))
            )
        text = digits.lstrip("+")
    names = IncidentType.objects.values_list("pk", "name_cs", "name_en") if text.strip() else []
    kinds = {key: folded(f"{czech} {english}") for key, czech, english in names}
    for word in folded(text).split():
        named = [key for key, name in kinds.items() if word in name]
        incidents = incidents.filter(Q(words__contains=word) | Q(type__in=named) | Q(subtype__in=named))
    return incidents


def related(
    incident: Incident, user: User, position: tuple[float, float] | None = None, caller: str = ""
) -> list[Related]:
    """What the same number has reported lately, then what is open nearby, the nearest first.

    The user is dealing with the `caller`, and so sees that number's open incidents in any territory.
    """
    lately = Q(closed_at=None) | Q(closed_at__gte=timezone.now() - _RECENT)
    found = list(open_of(caller).exclude(pk=incident.pk)[:_MOST_RELATED]) if caller else []
    if incident.number:
        others = visible_to(user).exclude(pk=incident.pk).exclude(outcome=Incident.Outcome.CANCELLED)
        found += [
            one for one in others.filter(lately, number=incident.number)[:_MOST_RELATED] if one not in found
        ]
    related = [Related(other, True, None) for other in found]
    if position := position or incident.position:
        reach = NEAR_METRES.get(incident.region) / 1000
        latitude, longitude, degrees = *position, reach / KILOMETRES_PER_DEGREE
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


def open_of(number: str) -> QuerySet[Incident]:
    """In the whole country, newest first."""
    return Incident.objects.filter(number=number, closed_at=None).exclude(number="").order_by("-id")


def subjects_of(incident: Incident) -> list[str]:
    return [subject_of(incident), *incident.attachments.values_list("subject", flat=True)]


def timeline(incident: Incident) -> QuerySet[JournalEntry]:
    """Everything from every channel, oldest first. It is the journal itself, so it can't differ from it."""
    return JournalEntry.objects.filter(subject__in=subjects_of(incident)).order_by("at", "id")


def incident_of(unit_id: int | None, vehicle_id: int | None = None) -> Incident | None:
    """The vehicle's, or without one the only one that the unit is on."""
    own = Assignment.objects.filter(
        Q(vehicle=vehicle_id) if vehicle_id else Q(unit=unit_id), released_at=None
    )
    return own[0].incident if len({one.incident_id for one in own}) == 1 else None


def statistical_code(incident: Incident) -> str:
    """Empty if its type has none."""
    usual = [kind.statistical_code for kind in (incident.subtype, incident.type) if kind]
    is_unattended = FIRE_CODE in usual and bool(incident.closed_at) and not incident.assignments.exists()
    return _code_of(incident.chosen_code, incident.outcome, is_unattended, *usual)


def statistical_codes(incidents: QuerySet[Incident]) -> Iterator[str]:
    is_unattended = Q(~Exists(Assignment.objects.filter(incident=OuterRef("pk"))), closed_at__isnull=False)
    columns = (
        "chosen_code",
        "outcome",
        "is_unattended",
        "subtype__statistical_code",
        "type__statistical_code",
    )
    return starmap(_code_of, incidents.annotate(is_unattended=is_unattended).values_list(*columns))


def _code_of(chosen: str, outcome: str, is_unattended: bool, *usual: str | None) -> str:
    if chosen or outcome == Incident.Outcome.FALSE_ALARM:
        return chosen or FALSE_ALARM_CODE
    code = next(filter(None, usual), "")
    return UNATTENDED_FIRE_CODE if code == FIRE_CODE and is_unattended else code
