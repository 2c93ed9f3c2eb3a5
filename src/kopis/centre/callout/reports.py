"""Word from the radio, a tablet or a dispatcher about a vehicle, and what follows for its call-out."""

from datetime import datetime

from django.db import transaction
from django.utils.translation import gettext as _

from kopis.centre.callout import actions
from kopis.centre.callout.models import Summons
from kopis.centre.callout.summonses import vehicles_of
from kopis.centre.core.actors import CENTRE, Actor
from kopis.centre.core.errors import Refused
from kopis.centre.core.models import User
from kopis.centre.db.locks import Lock, lock
from kopis.centre.incidents import actions as incidents
from kopis.centre.radio import actions as radio
from kopis.centre.radio.models import Heard, ToneCall
from kopis.centre.units.models import Radio, Unit, Vehicle
from kopis.protocols.ars import Activity


@transaction.atomic
def hear_once(tones: str, region: str, channel: str, at: datetime) -> None:
    """Every node of a cluster listens to the channel, so that none is missed while one takes over."""
    if not radio.was_heard(tones, channel, at):
        hear(tones, region, channel, at)


@transaction.atomic
def hear(tones: str, region: str, channel: str = "", at: datetime | None = None) -> Heard:
    return _follow(radio.hear(tones, region, channel, at))


@transaction.atomic
def enter_status(sender: Radio, status: str, by: User) -> Heard:
    return _follow(radio.enter_status(sender, status, by))


@transaction.atomic
def take_status(vehicle: Vehicle, status: str, at: datetime, by: User) -> Heard:
    return _follow(radio.take_status(vehicle, status, at, by))


@transaction.atomic
def take_from_phone(summons: Summons, vehicle_id: int, activity: Activity, at: datetime) -> None:
    """What has waited in a phone with no signal changes nothing, if the vehicle has said more since."""
    lock(Lock.UNITS)
    if not (vehicle := next((one for one in vehicles_of(summons) if one.pk == vehicle_id), None)):
        raise Refused(_("This vehicle is no longer on this incident."))
    if activity not in incidents.MOVES:
        raise Refused(_("A unit can't be given this status by hand."))
    if not vehicle.reported_at or at >= vehicle.reported_at:
        Vehicle.objects.filter(pk=vehicle.pk).update(reported_at=at)
        incidents.take_report(vehicle, activity, summons.name, CENTRE, at)
        actions.follow_unit(vehicle.unit_id)


@transaction.atomic
def set_vehicle(vehicle: Vehicle, status: str, by: Actor, defect: str = "") -> None:
    incidents.set_vehicle(vehicle, status, by, defect)
    actions.follow_unit(vehicle.unit_id)


@transaction.atomic
def set_unit(unit: Unit, status: str, by: User) -> None:
    incidents.set_unit(unit, status, by)
    actions.follow_unit(unit.pk)


@transaction.atomic
def note_sent(call_id: int) -> None:
    _review(radio.note_sent(call_id))


def _follow(hearing: radio.Hearing) -> Heard:
    if hearing.moved:
        actions.follow_unit(hearing.moved.unit_id)
    _review(hearing.answered)
    return hearing.heard


def _review(call: ToneCall | None) -> None:
    if call and call.is_alarm and call.unit_id:
        actions.review_alerts(call.unit_id)
