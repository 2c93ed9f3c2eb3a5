"""Members' alarms: who gets one, what it says, and who has answered."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import timedelta

from django.conf import settings
from django.db.models import Model, Q, QuerySet
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from kopis.centre.callout.models import CallOut, Summons
from kopis.centre.config import ModemLink
from kopis.centre.core.subjects import prefix_of, subject_of
from kopis.centre.db import bulk
from kopis.centre.messaging import actions as messaging
from kopis.centre.messaging import queries as links
from kopis.centre.messaging.models import Medium, OutgoingMessage
from kopis.centre.runtime.models import Lane
from kopis.centre.telephone import actions as telephone
from kopis.centre.telephone.models import Leg
from kopis.centre.units import crews
from kopis.centre.units.models import Means, Member, Vehicle
from kopis.centre.web.visitors import new_token

Answer = Summons.Answer

_LINK_LIFE, _LINK_LIFE_AFTER_CLOSING = timedelta(hours=24), timedelta(hours=2)
_TEXT_LIFE = timedelta(minutes=15)


@dataclass(frozen=True, slots=True)
class Muster:
    """`silent` has how far each one's alarm has got; None for one who is away, and got none."""

    crew: crews.Crew
    answered: list[Summons]
    silent: list[tuple[Summons, OutgoingMessage.State | None]]


def send(call: CallOut, text: str) -> list[int]:
    due, hint = _summon(call, Means.SMS), way_to_answer()
    messaging.send(
        [
            message
            for member, own in due.items()
            for message in messages_to(member, f"{text} {links.address_of(f'/a/{own.token}')}{hint}", own)
        ]
    )
    return list(call.summonses.values_list("pk", flat=True))


def ring(call: CallOut, words: str) -> list[int]:
    numbers = {subject_of(own): member.phone for member, own in _summon(call, Means.TELEPHONE).items()}
    telephone.ring_members(numbers, words, call.unit.region)
    return list(call.summonses.values_list("pk", flat=True))


def _summon(call: CallOut, means: Means) -> dict[Member, Summons]:
    """All who have not answered. Those who are away get only a repeat, unless the rest make no crew."""
    members, earlier = list(call.unit.members.all()), {one.member_id: one for one in call.summonses.all()}
    is_repeat = call.alerts.filter(means=means, tries__gt=0).exists()
    spares_away = not is_repeat and crews.available(call.unit, members).is_whole
    new = bulk.create(
        Summons(
            call_out=call,
            member=one,
            name=one.name,
            phone=one.phone,
            function=one.function,
            token=new_token(),
        )
        for one in members
        if one.pk not in earlier
    )
    summonses = earlier | {one.member_id: one for one in new}
    due = (one for one in members if not (summonses[one.pk].answer or (spares_away and one.is_away)))
    return {member: summonses[member.pk] for member in due}


def recall(call: CallOut) -> None:
    """For those who may be running to the station. Later, the text would only wake them."""
    if timezone.now() > call.started_at + _TEXT_LIFE:
        return
    told = set(messages_of(call).filter(state__in=OutgoingMessage.HAS_LEFT).values_list("about", flat=True))
    with translation.override(settings.LANGUAGE_CODE):
        text = " ".join([f"{call.unit}:", _("RECALLED. Do not turn out."), str(call.incident)])
    told |= set(rings_of(call).exclude(answered_at=None).values_list("room__about", flat=True))
    awaited = call.summonses.exclude(answer=Answer.NOT_COMING).select_related("member")
    members = [one.member for one in awaited if one.member and (one.answer or subject_of(one) in told)]
    messaging.send([message for member in members for message in messages_to(member, text, call)])


def messages_to(member: Member, text: str, about: Model) -> list[OutgoingMessage]:
    """A text, and a mail too if they have an address. Without a link for texts, the mail alone."""
    mails = [member.email] if member.email and links.ways(Medium.MAIL) else []
    addresses = mails if mails and not links.ways(Medium.TEXT) else [member.phone, *mails]
    own = {"title": text.partition(" http")[0], "region": member.unit.region}
    return [messaging.message_to(one, text, about, Lane.CALL_OUT, _TEXT_LIFE, **own) for one in addresses]


def way_to_answer() -> str:
    """Only a modem is sure to hear a reply."""
    way = links.first_way(Medium.TEXT)
    return " ANO/NE?" if way and isinstance(links.link_named(way.name), ModemLink) else ""


def messages_of(*calls: CallOut) -> QuerySet[OutgoingMessage]:
    return OutgoingMessage.objects.filter(about__in=subjects_of(*calls))


def rings_of(call: CallOut) -> QuerySet[Leg]:
    return Leg.objects.filter(room__about__in=subjects_of(call))


def subjects_of(*calls: CallOut) -> list[str]:
    keys = Summons.objects.filter(call_out__in=calls).values_list("pk", flat=True)
    return [f"{prefix_of(Summons)}{key}" for key in keys]


def crew_of(call: CallOut, answers: Iterable[str] = (Answer.COMING,)) -> crews.Crew:
    return _crew_among(call, list(call.summonses.all()), answers)


def muster_of(call: CallOut) -> Muster:
    everyone, states = list(call.summonses.all()), defaultdict(list)
    for about, state in links.about(*everyone).values_list("about", "state"):
        states[about].append(state)
    for leg in rings_of(call).select_related("room") if settings.KOPIS.sip else ():
        states[leg.room.about if leg.room else ""].append(state_of(leg))
    return Muster(
        _crew_among(call, everyone, [Answer.COMING]),
        sorted((one for one in everyone if one.answer), key=lambda one: Answer.values.index(one.answer)),
        [(one, links.furthest(states[subject_of(one)])) for one in everyone if not one.answer],
    )


def state_of(ring: Leg) -> OutgoingMessage.State:
    """A call, in the terms of a text."""
    if ring.answered_at:
        return OutgoingMessage.State.DELIVERED
    theirs = OutgoingMessage.State
    return {Leg.State.WANTED: theirs.QUEUED, Leg.State.RINGING: theirs.SENT}.get(
        Leg.State(ring.state), theirs.FAILED
    )


def valid() -> QuerySet[Summons]:
    """A link dies with its incident, with the membership, and in a day."""
    now = timezone.now()
    is_current = Q(call_out__incident__closed_at=None) | Q(
        call_out__incident__closed_at__gt=now - _LINK_LIFE_AFTER_CLOSING
    )
    return Summons.objects.filter(is_current, call_out__started_at__gt=now - _LINK_LIFE, member__isnull=False)


def vehicles_of(summons: Summons) -> list[Vehicle]:
    """The unit's that are on this incident, or on their way home from it."""
    call, found = summons.call_out, []
    for trip in (
        call.incident.assignments.filter(unit=call.unit_id).select_related("vehicle__unit").order_by("id")
    ):
        is_homeward = trip.vehicle.is_out and not trip.vehicle.assignments.filter(pk__gt=trip.pk).exists()
        if not trip.released_at or is_homeward:
            found.append(trip.vehicle)
    return found


def _crew_among(call: CallOut, everyone: list[Summons], answers: Iterable[str]) -> crews.Crew:
    counted = [one.function for one in everyone if one.answer in answers]
    return crews.crew_of(call.unit, counted, [one.function for one in everyone])
