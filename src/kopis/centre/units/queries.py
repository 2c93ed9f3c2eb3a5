import re
from typing import TypeVar

from django.db import connection
from django.db.models import QuerySet

from kopis.centre.core.actors import Actor
from kopis.centre.core.territory import Spot
from kopis.centre.units.models import AlertPlan, Radio, Station, Unit, UnitEntry, Vehicle
from kopis.centre.units.parameters import TURNOUT_MINUTES
from kopis.geo.distance import kilometres
from kopis.geo.gazetteer import folded

_Named = TypeVar("_Named", Unit, Station)
_SAME_PLACE_KM = 3
# Every report of a position asks.
_PLACE_OF_A_VEHICLE = (
    "SELECT v.id, u.region, u.municipality FROM radio_vehicle v JOIN incidents_unit u ON u.id = v.unit_id"
    " LEFT JOIN radio_radio r ON r.id = v.radio_id WHERE v.removed_at IS NULL"
)


def plan_of(unit: Unit) -> AlertPlan:
    return getattr(unit, "alert_plan", None) or AlertPlan()


def turnout_minutes(unit: Unit) -> float:
    return plan_of(unit).turnout_minutes or TURNOUT_MINUTES[unit.counts_as].get(unit.region)


def radio_named(name: str) -> Radio | None:
    """By its code, or by its call sign however it is typed."""
    typed = re.sub(r"[\s-]", "", name).upper()
    if re.fullmatch("[0-9]{5}", typed):
        return Radio.objects.filter(code=typed).first()
    return Radio.objects.filter(call_sign=f"{typed[:3]} {typed[3:]}").first() if typed.isalnum() else None


def entry_of(unit: Unit) -> UnitEntry | None:
    return getattr(unit, "entry", None)


def alarm_address_of(unit: Unit) -> str:
    return entry.alarm_address if (entry := entry_of(unit)) else ""


def base_of(unit: Unit) -> Radio | None:
    return entry.station.base if (entry := entry_of(unit)) and entry.station else None


def unit_at(alarm_address: str) -> Unit | None:
    return Unit.objects.filter(entry__alarm_address=alarm_address).first()


def vehicles_of(user: Actor) -> QuerySet[Vehicle]:
    """With the stand-ins."""
    vehicles = Vehicle.objects.select_related("unit")
    return vehicles.filter(unit__in=Unit.objects.within(user)) if user.territory else vehicles


def key_of_vehicle(user: Actor, key: int | None, call_sign: str = "") -> int | None:
    """By its own key, or else by its radio's name; `None` unless the user reaches it."""
    typed = re.sub(r"[\s-]", "", call_sign).upper()
    column, value = (
        ("v.id", key)
        if key
        else ("r.code", typed)
        if typed.isdecimal()
        else ("r.call_sign", f"{typed[:3]} {typed[3:]}")
    )
    with connection.cursor() as cursor:
        cursor.execute(f"{_PLACE_OF_A_VEHICLE} AND {column} = %s", [value])
        return next((own for own, *spot in cursor.fetchall() if user.reaches(Spot(*spot))), None)


def spelling(name: str) -> str:
    """What is left of a name when case, accents, spaces and punctuation are gone."""
    return "".join(filter(str.isalnum, folded(name)))


def namesake(things: QuerySet[_Named], name: str, position: tuple[float, float] | None) -> _Named | None:
    """The one of that name, or else one nearby that is only spelt otherwise. Far ones are others."""
    if same := things.filter(name=name).first():
        return same
    if position:
        things = things.filter(latitude__range=(position[0] - 0.05, position[0] + 0.05))
    wanted = spelling(name)
    for key, other, *there in things.values_list("pk", "name", "latitude", "longitude"):
        if spelling(other) == wanted and (not position or kilometres(*position, *there) < _SAME_PLACE_KM):
            return things.get(pk=key)
    return None
