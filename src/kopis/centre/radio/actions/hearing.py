"""What is heard, and what follows from it (articles 65 to 70, and 81)."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from django.conf import settings
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from kopis.centre.core import journal
from kopis.centre.core.actors import CENTRE, Actor
from kopis.centre.core.errors import Refused
from kopis.centre.core.models import User
from kopis.centre.core.rights import require
from kopis.centre.db import live
from kopis.centre.db.locks import Lock, lock
from kopis.centre.incidents.queries import incident_of
from kopis.centre.radio.actions import calls, moving
from kopis.centre.radio.models import Heard, Summons, ToneCall
from kopis.centre.radio.parameters import REPEAT_SECONDS
from kopis.centre.units.models import Radio, Unit
from kopis.centre.units.queries import unit_at
from kopis.protocols import ars

_ECHO = timedelta(seconds=0.3)


@dataclass(frozen=True, slots=True)
class Hearing:
    """What was heard, with the unit that it has moved or the call that it has answered."""

    heard: Heard
    moved: Unit | None = None
    answered: ToneCall | None = None


def was_heard(tones: str, channel: str, at: datetime) -> bool:
    """By another node. The answer holds to the end of the caller's transaction."""
    lock(Lock.UNITS)
    alike = Heard.objects.filter(channel=channel, tones=tones[:40], at__range=(at - _ECHO, at + _ECHO))
    return bool(settings.KOPIS.database_url) and alike.exists()


@transaction.atomic
def hear(tones: str, region: str, channel: str = "", at: datetime | None = None) -> Hearing:
    """Every sequence is logged. One that is unknown changes nothing."""
    lock(Lock.UNITS)
    heard = Heard(tones=tones[:40], region=region, channel=channel, at=at or timezone.now())
    moved = answered = None
    match ars.read_sequence(tones):
        case ars.StatusReport(code, status):
            radio = _name(heard, code)
            heard.status = status
            heard.is_repeat = _is_repeat(heard)
            heard.save()
            if not heard.is_repeat:
                moved = _take_status(heard, radio)
        case ars.AddressedCall(called, calling):
            _name(heard, calling or called)
            heard.save()
            if calling and called == calls.own_code(region):
                _summon(heard, is_distress=False)
        case ars.CallAnswer(code):
            _name(heard, code)
            heard.save()
            answered = calls.note_answer(tones)
        case ars.Alarm(address) | ars.Confirmation(address):
            heard.unit = unit_at(address)
            heard.save()
            answered = calls.note_answer(tones)
        case _:
            heard.save()
    live.publish("radio")
    return Hearing(heard, moved, answered)


@transaction.atomic
def enter_status(radio: Radio, status: str, by: User) -> Hearing:
    """For a report that came by voice or by phone."""
    require(by, "radio.operate", radio.territory)
    if status not in tuple("0123456789"):
        raise Refused(_("A status is one digit."))
    lock(Lock.UNITS)
    radio.refresh_from_db()
    heard = Heard.objects.create(
        at=timezone.now(),
        region=radio.region,
        code=radio.code,
        status=status,
        call_sign=radio.call_sign,
        radio_kind=radio.kind,
        unit=radio.unit,
        entered_by=by,
    )
    moved = _take_status(heard, radio)
    live.publish("radio")
    return Hearing(heard, moved)


@transaction.atomic
def answer(summons: Summons, by: User) -> None:
    """The first dispatcher's answer stands, and frees all the others."""
    require(by, "radio.operate", summons.territory)
    lock(Lock.UNITS)
    unanswered = Summons.objects.filter(pk=summons.pk, answered_at=None)
    if unanswered.update(answered_at=timezone.now(), answered_by=by):
        _record("radio.distress_answered" if summons.is_distress else "radio.request_answered", by, summons)


def _name(heard: Heard, code: str) -> Radio | None:
    heard.code, heard.call_sign = code, ars.call_sign_of(code) or ""
    if radio := Radio.objects.filter(code=code).select_related("unit").first():
        heard.call_sign, heard.radio_kind, heard.unit = radio.call_sign, radio.kind, radio.unit
    return radio


def _is_repeat(heard: Heard) -> bool:
    """Timed from the one that counted, so a radio that keeps calling in distress is heard again."""
    counted = Heard.objects.filter(code=heard.code, region=heard.region, is_repeat=False).exclude(status="")
    last = counted.order_by("-id").first()
    if not last or last.status != heard.status:
        return False
    return abs(heard.at - last.at) < timedelta(seconds=REPEAT_SECONDS.get(heard.region))


def _take_status(heard: Heard, radio: Radio | None) -> Unit | None:
    """Distress counts from any radio at all. Returns the unit that has moved."""
    match heard.activities:
        case [ars.Activity.DISTRESS]:
            _summon(heard, is_distress=True)
        case [ars.Activity.REQUEST_TO_SPEAK]:
            if radio or ars.territories_of(heard.code[:2]):
                _summon(heard, is_distress=False)
        case [activity] if radio:
            return moving.take_report(radio, activity, heard.entered_by or CENTRE)
    return None


def _summon(heard: Heard, *, is_distress: bool) -> None:
    summons, is_new = Summons.objects.get_or_create(
        region=heard.region,
        caller=heard.call_sign or heard.code,
        is_distress=is_distress,
        answered_at=None,
        defaults={"heard": heard},
    )
    if is_new:
        _record("radio.distress" if is_distress else "radio.request", heard.entered_by or CENTRE, summons)


def _record(kind: str, by: Actor, summons: Summons) -> None:
    unit = summons.heard.unit
    journal.record(kind, by, (unit and incident_of(unit)) or summons, radio=summons.caller)
    live.publish("radio.summons")
