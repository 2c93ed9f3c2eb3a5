import re
from datetime import timedelta

from django.db.models import Prefetch, QuerySet

from kopis.centre.core.errors import Refused
from kopis.centre.core.models import User
from kopis.centre.core.phrases import said
from kopis.centre.incidents.models import Assignment
from kopis.centre.radio.channels import route_of
from kopis.centre.radio.models import Heard, Recording, StatusCode, Summons, ToneCall
from kopis.centre.units.models import Unit
from kopis.protocols import ars

_DECODING_LAG = timedelta(seconds=2)


def code_by_plan(name: str) -> str | None:
    if re.fullmatch("[0-9]{5}", typed := "".join(name.split())):
        return typed
    try:
        return ars.read_call_sign(name).code
    except ars.BadCallSign as error:
        raise Refused(said(error)) from None


def own_meaning(region: str, status: str, radio_kind: str) -> str:
    """The activity, where the region's table differs from annex 5; else empty."""
    entries = StatusCode.objects.filter(region=region, code=status, radio_kind__in=["", radio_kind])
    return entries.order_by("-radio_kind").values_list("activity", flat=True).first() or ""


def board(user: User) -> QuerySet[Unit]:
    """Each unit has its `current` assignments."""
    current = Assignment.objects.filter(released_at=None).order_by("id")
    return (
        Unit.objects.within(user)
        .prefetch_related(Prefetch("assignments", current, "current"))
        .order_by("kind", "name")
    )


def distress_on(channel: str, region: str) -> Summons | None:
    """One that nobody has acknowledged. One that came by no channel counts on all of its region's."""
    unanswered = Summons.objects.filter(answered_at=None, is_distress=True, region=region)
    return unanswered.filter(heard__channel__in=[channel, ""]).select_related("heard").first()


def waiting(user: User, *, is_distress: bool) -> QuerySet[Summons]:
    """Oldest first."""
    unanswered = Summons.objects.within(user).filter(answered_at=None, is_distress=is_distress)
    return unanswered.select_related("heard__unit").order_by("id")


def heard_by(user: User) -> QuerySet[Heard]:
    return Heard.objects.within(user).select_related("unit", "entered_by").order_by("-id")


def calls_by(user: User) -> QuerySet[ToneCall]:
    return ToneCall.objects.within(user).select_related("author").order_by("-id")


def recording_of(heard: Heard) -> Recording | None:
    around = Recording.objects.filter(
        channel=heard.channel,
        is_own=False,
        started_at__range=(heard.at - timedelta(minutes=1), heard.at),
        ended_at__gte=heard.at - _DECODING_LAG,
    )
    return around.order_by("-started_at").first()


def heard_in(recording: Recording) -> list[str]:
    """What its tones said."""
    if recording.is_own:
        sent = ToneCall.objects.filter(keyed_at__range=(recording.started_at, recording.ended_at))
        routes = [route_of(recording.channel, is_alarm=is_alarm) for is_alarm in (True, False)]
        return [f"{call.tones} → {call.called}" for call in sent.filter(route__in=routes)]
    span = (recording.started_at, recording.ended_at + _DECODING_LAG / 2)
    heard = Heard.objects.filter(channel=recording.channel, at__range=span).select_related("unit")
    return [f"{each.call_sign or each.unit or each.tones} {each.meaning}" for each in heard.order_by("id")]
