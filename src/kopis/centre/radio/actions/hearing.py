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
from kopis.centre.radio import queries
from kopis.centre.radio.actions import calls, moving
from kopis.centre.radio.models import Heard, Summons, ToneCall
from kopis.centre.radio.parameters import REPEAT_SECONDS
from kopis.centre.units.models import Radio, Status, Vehicle
from kopis.centre.units.queries import unit_at
from kopis.protocols import ars

_ECHO = timedelta(seconds=0.3)


@dataclass(frozen=True, slots=True)
class Hearing:
    """What was heard, with the vehicle that it may have moved or the call that it has answered."""

    heard: Heard
    moved: Vehicle | None = None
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
            heard.status, heard.activity = status, queries.own_meaning(region, status, heard.radio_kind)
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
        activity=queries.own_meaning(radio.region, status, radio.kind),
        call_sign=radio.call_sign,
        radio_kind=radio.kind,
        unit=radio.unit,
        vehicle=getattr(radio, "vehicle", None),
        entered_by=by,
    )
    moved = _take_status(heard, radio)
    live.publish("radio")
    return Hearing(heard, moved)


@transaction.atomic
def take_status(vehicle: Vehicle, status: str, at: datetime, by: User) -> Hearing:
    """From a digital network or a tablet: a code of the region's table, or an activity's own word.

    Such a report may come late. It is then logged as a repeat, unless it is a call for help.
    """
    require(by, "unit.report", vehicle.unit.territory)
    lock(Lock.UNITS)
    vehicle.refresh_from_db()
    radio, region, is_word = vehicle.radio, vehicle.unit.region, status in tuple(ars.Activity)
    code = str(int(status)) if status.isdecimal() else ""
    activity = status if is_word else queries.own_meaning(region, code, ars.RadioKind.VEHICLE)
    if not activity and len(code) != 1:
        raise Refused(_("“{name}” is not in the table of statuses.").format(name=status))
    heard = Heard(
        at=at,
        region=region,
        code=radio.code if radio else "",
        status=code,
        activity=activity,
        call_sign=radio.call_sign if radio else "",
        radio_kind=ars.RadioKind.VEHICLE,
        unit=vehicle.unit,
        vehicle=vehicle,
        entered_by=by,
    )
    known_at = vehicle.status_at if vehicle.status == Status.CALLED else vehicle.reported_at
    heard.is_repeat = not heard.is_distress and known_at is not None and at < known_at
    heard.save()
    live.publish("radio")
    return Hearing(heard, None if heard.is_repeat else _take_status(heard, radio))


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
    if radio := Radio.objects.filter(code=code).select_related("unit", "vehicle").first():
        heard.call_sign, heard.radio_kind, heard.unit = radio.call_sign, radio.kind, radio.unit
        heard.vehicle = getattr(radio, "vehicle", None)
    return radio


def _is_repeat(heard: Heard) -> bool:
    """Timed from the one that counted, so a radio that keeps calling in distress is heard again."""
    counted = Heard.objects.filter(code=heard.code, region=heard.region, is_repeat=False).exclude(status="")
    last = counted.order_by("-id").first()
    if not last or last.status != heard.status:
        return False
    if heard.vehicle and heard.vehicle.status == Status.CALLED and heard.vehicle.status_at > last.at:
        return False  # that was of its last trip, or a radio check
    return abs(heard.at - last.at) < timedelta(seconds=REPEAT_SECONDS.get(heard.region))


def _take_status(heard: Heard, radio: Radio | None) -> Vehicle | None:
    """Distress counts from any radio at all. Returns the vehicle that may have moved."""
    match heard.activities:
        case [ars.Activity.DISTRESS]:
            _summon(heard, is_distress=True)
        case [ars.Activity.REQUEST_TO_SPEAK]:
            if radio or heard.vehicle or ars.territories_of(heard.code[:2]):
                _summon(heard, is_distress=False)
        case [activity] if radio or heard.vehicle:
            return moving.take_report(heard, radio, activity)
    return None


def _summon(heard: Heard, *, is_distress: bool) -> None:
    summons, is_new = Summons.objects.get_or_create(
        region=heard.region,
        caller=heard.call_sign or heard.code or (heard.vehicle and heard.vehicle.label),
        is_distress=is_distress,
        answered_at=None,
        defaults={"heard": heard},
    )
    if is_new:
        _record("radio.distress" if is_distress else "radio.request", heard.entered_by or CENTRE, summons)


def _record(kind: str, by: Actor, summons: Summons) -> None:
    incident = incident_of(summons.heard.unit_id, summons.heard.vehicle_id)
    journal.record(kind, by, incident or summons, radio=summons.caller)
    live.publish("radio.summons")
